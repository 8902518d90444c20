// The model of std::map's tree keeps its order through insertions and removals.
// check: explore --spec immediate --ops 1 --threads 1 => bounded
// check: explore --spec immediate --ops 1 --threads 1 -- -DWRONG => violation use-after-free
#include <cassert>
#include <map>

void run() {
    std::map<int, int> squares;
    squares[2] = 4;
    squares[1] = 1;
    squares[3] = 9;
    const auto middle = squares.find(2);
    assert(std::prev(middle)->second == 1 && std::next(middle)->second == 9);
    const auto last = squares.erase(middle);
    assert(last->first == 3 && std::next(last) == squares.end() && std::next(squares.begin()) == last);
    squares.erase(squares.begin());
    assert(squares.begin() == last && std::prev(squares.end()) == last);
#ifdef WRONG
    middle->second = 0;
#endif
}
