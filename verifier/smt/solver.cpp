#include "verifier/smt/solver.h"

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "verifier/smt/translator.h"

namespace smr::smt {
namespace {

void configure_z3() {
    static std::once_flag once;
    std::call_once(once, [] { z3::set_param("model.compact", false); });  // keeps functions as tables
}

/// Z3's exceptions are no std::exception in every version.
template <class Action>
auto guarded(Action action) {
    try {
        return action();
    } catch (const z3::exception& error) {
        throw std::runtime_error(std::string("Z3: ") + error.msg());
    }
}

}  // namespace

/// Interrupts a running check once the stop is raised. Interrupting is all that Z3 allows from another thread.
class Context::Watch {
  public:
    Watch(z3::context& context, const Stop& stop)
        : thread_([this, &context, &stop] {
              std::unique_lock lock(mutex_);
              while (!wake_.wait_for(lock, std::chrono::milliseconds(50), [this] { return done_; })) {
                  if (checking_ && stop.raised()) Z3_interrupt(context);
              }
          }) {}
    ~Watch() {
        {
            const std::lock_guard lock(mutex_);
            done_ = true;
        }
        wake_.notify_one();
        thread_.join();
    }
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

    void set_checking(bool checking) {
        const std::lock_guard lock(mutex_);
        checking_ = checking;
    }

  private:
    std::mutex mutex_;
    std::condition_variable wake_;
    bool done_ = false;
    bool checking_ = false;
    std::thread thread_;
};

Context::Context(const Terms& terms, const Stop& stop) : stop_(stop) {
    configure_z3();
    translator_ = guarded([&] { return std::make_unique<Translator>(terms); });
    watch_ = std::make_unique<Watch>(translator_->context(), stop);
}

Context::~Context() = default;

std::string Context::script(const std::string& title, std::span<const Term> formulas) {
    return guarded([&] {
        std::vector<Z3_ast> parts;
        for (const Term formula : formulas) parts.push_back((*translator_)(formula));
        const z3::expr distinct = translator_->distinct_constants();
        std::string text = Z3_benchmark_to_smtlib_string(translator_->context(), title.c_str(), "ALL", "unsat", "",
                                                         parts.size(), parts.data(), distinct);
        translator_->context().check_error();
        return text;
    });
}

struct Solver::Handle {
    z3::solver solver;
    /// For each open scope, how many constants the solver knows to be distinct.
    std::vector<std::size_t> constants{0};

    void state_distinctness(Translator& translator) {
        if (constants.back() == translator.constant_count()) return;
        solver.add(translator.distinct_constants());
        constants.back() = translator.constant_count();
    }
};

Solver::Solver(Context& context, unsigned effort) : context_(context) {
    guarded([&] {
        z3::context& z3_context = context.translator_->context();
        handle_ = std::make_unique<Handle>(Handle{z3::solver(z3_context, z3::solver::simple())});
        z3::params settings(z3_context);
        settings.set("ctrl_c", false);  // the program has a handler of its own
        settings.set("rlimit", effort);
        settings.set("relevancy", 0U);
        settings.set("auto_config", false);
        settings.set("arith.solver", 2U);
        handle_->solver.set(settings);
        handle_->state_distinctness(*context.translator_);
    });
}

Solver::~Solver() = default;

void Solver::add(Term formula) {
    guarded([&] { handle_->solver.add((*context_.translator_)(formula)); });
}

void Solver::offer(Term formula) {
    Translator& translate = *context_.translator_;
    guarded([&] { handle_->solver.add(!translate.switch_for(formula) || translate(formula)); });
}

void Solver::push() {
    guarded([&] { handle_->solver.push(); });
    handle_->constants.push_back(handle_->constants.back());
}

void Solver::pop() {
    guarded([&] { handle_->solver.pop(); });
    handle_->constants.pop_back();
}

Answer Solver::check(std::span<const Term> offered) {
    if (context_.stop_.raised()) return Answer::Unknown;
    return guarded([&] {
        Translator& translator = *context_.translator_;
        handle_->state_distinctness(translator);
        std::vector<Z3_ast> switches;
        switches.reserve(offered.size());
        for (const Term formula : offered) switches.push_back(translator.switch_for(formula));
        context_.watch_->set_checking(true);
        const Z3_lbool answer =
            Z3_solver_check_assumptions(translator.context(), handle_->solver, switches.size(), switches.data());
        context_.watch_->set_checking(false);
        // An interrupt may leave the solver in any state, so no answer counts once one may have come.
        if (context_.stop_.raised()) return Answer::Unknown;
        translator.context().check_error();
        if (answer == Z3_L_FALSE) return Answer::Unsatisfiable;
        return answer == Z3_L_TRUE ? Answer::Satisfiable : Answer::Unknown;
    });
}

std::vector<Term> Solver::core() {
    return guarded([&] {
        std::vector<Term> formulas;
        for (const z3::expr& a_switch : handle_->solver.unsat_core()) {
            formulas.push_back(context_.translator_->formula_of(a_switch));
        }
        return formulas;
    });
}

Counterexample Solver::counterexample(std::span<const Term> variables) {
    return guarded([&] { return read_model(*context_.translator_, handle_->solver.get_model(), variables); });
}

}  // namespace smr::smt
