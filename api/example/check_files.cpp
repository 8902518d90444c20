// Verifies each file under one spec, and fails unless all are proved.
#include <smrcheck/smrcheck.h>

#include <iostream>

int main(int argc, char** argv) {
    if (argc < 3) {
        std::cerr << "usage: check_files SPEC PROGRAM...\n";
        return 2;
    }
    bool all_proved = true;
    for (int i = 2; i < argc; ++i) {
        const smrcheck::Answer answer = smrcheck::verify({argv[i], argv[1]});
        if (answer.verdict == smrcheck::Verdict::Proved) {
            std::cout << argv[i] << ": proved\n";
        } else {
            std::cout << argv[i] << ':' << answer.line << ": " << answer.message << '\n';
            all_proved = false;
        }
    }
    return all_proved ? 0 : 1;
}
