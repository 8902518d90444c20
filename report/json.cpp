// The JSON result, written and read. docs/commands.md lists its keys; none may be renamed or dropped within a format.
#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "report/formats.h"
#include "report/places.h"
#include "report/reading.h"
#include "report/stored.h"

namespace smr::report {
namespace {

using Json = nlohmann::ordered_json;

/// In JSON, threads count from 1. So `init` is 0 and the scheme is -1.
constexpr int kFirstThread = 1;

const char* subject_name(Subject subject) {
    if (subject == Subject::Structure) return "structure";
    return subject == Subject::Implementation ? "implementation" : "composition";
}

Json located(const Report& report, Position position, Json object = Json::object()) {
    object["file"] = file_of(report, position);
    object["line"] = position.line;
    object["column"] = position.column;
    return object;
}

Json calls_json(const Report& report, Position position) {
    Json calls = Json::array();
    for (const ir::CallSite& call : calls_around(report, position)) {
        calls.push_back(located(report, call.position, {{"function", call.callee}}));
    }
    return calls;
}

Json bounds_json(const Bounds& bounds) {
    return {{"threads", bounds.operations.size()}, {"ops", bounds.operations}, {"keys", bounds.keys}};
}

Json lemma_json(const Report& report, const StatedLemma& lemma) {
    return located(report, lemma.position, {{"text", lemma.text}, {"operation", lemma.operation}});
}

Json lemmas_json(const Report& report, const std::vector<StatedLemma>& lemmas) {
    Json list = Json::array();
    for (const StatedLemma& lemma : lemmas) list.push_back(lemma_json(report, lemma));
    return list;
}

void add_task(Json& json, const Task& task) {
    if (task.program.empty()) return;
    json["subject"] = subject_name(task.subject);
    json["program"] = task.program;
    json["spec"] = task.spec;
    if (!task.implementation.empty()) json["impl"] = task.implementation;
    if (!task.implementation_reader.empty()) json["impl_reader"] = task.implementation_reader;
    json["memory_model"] = task.memory_model;
    if (!task.properties.empty()) json["properties"] = task.properties;
}

void add_error(Json& json, const InputError& error) {
    json["error"] = {{"message", error.what()}};
    if (!error.file.empty()) json["error"]["file"] = error.file;
    if (error.line == 0) return;
    json["error"].update({{"line", error.line}, {"column", error.column}, {"text", error.line_text}});
}

void add_trace(Json& json, const Report& report) {
    const Fault& fault = *report.fault;
    json["fault"] = located(report, fault.position, {{"kind", fault.kind}, {"message", fault.message}});
    if (fault.position.call >= 0) json["fault"]["calls"] = calls_json(report, fault.position);
    if (!report.cause.empty()) json["cause"] = report.cause;
    json["threads"] = report.story.threads;
    if (report.story.loop) json["loop"] = *report.story.loop;
    const Schedule& schedule = trace_of(report.result)->schedule;
    Json steps = Json::array();
    for (const StoryStep& step : report.story.steps) {
        std::vector<std::string> effects;
        for (const Beat& beat : step.beats) {
            if (beat.kind != Beat::Kind::Begin) effects.insert(effects.end(), beat.effects.begin(), beat.effects.end());
        }
        Json entry = located(report, step.position, {{"thread", step.thread + kFirstThread}, {"actor", step.actor}});
        entry.update({{"operation", step.operation},
                      {"effects", effects},
                      {"automata", step.transitions},
                      {"choices", schedule.moves.at(steps.size()).choices}});
        if (step.position.call >= 0) entry["calls"] = calls_json(report, step.position);
        if (schedule.moves.at(steps.size()).flush) entry["flush"] = true;
        steps.push_back(std::move(entry));
    }
    json["trace"] = std::move(steps);
    json["explanation"] = Json::array();
    for (const Section& section : report.sections) {
        for (const Entry& entry : section.entries) {
            Json item = {{"topic", section.topic}, {"text", entry.text}};
            if (entry.step) item["step"] = *entry.step;
            json["explanation"].push_back(entry.position.line > 0 ? located(report, entry.position, item) : item);
        }
    }
}

void add_open_ends(Json& json, const Report& report) {
    const Result& result = report.result;
    json["reason"] = result.reason;
    json["open"] = Json::array();
    for (const OpenCheck& check : result.proof ? result.proof->open : std::vector<OpenCheck>()) {
        Json open = located(report, check.position, {{"kind", ir::fault_name(check.fault)}});
        if (check.missing) open["missing"] = lemma_json(report, *check.missing);
        if (!check.breaker.empty())
            open["breaking_step"] = located(report, check.breaking_step, {{"by", check.breaker}});
        json["open"].push_back(std::move(open));
    }
    json["searched"] = Json::array();
    for (const Bounds& bounds : result.searched) json["searched"].push_back(bounds_json(bounds));
}

/// nlohmann's own conversions would cut 1.5 or 2^40 down to an int without a word.
template <class Integer>
Integer stored_integer(const Json& json) {
    const bool fits = json.is_number_unsigned()
                          ? std::in_range<Integer>(json.get<std::uint64_t>())
                          : json.is_number_integer() && std::in_range<Integer>(json.get<std::int64_t>());
    if (!fits) throw InputError("a number in it is not a whole number within range");
    return json.get<Integer>();
}

const Json& stored_array(const Json& object, const char* key) {
    if (!object.contains(key) || !object[key].is_array()) throw InputError(fmt::format("a list '{}' is missing", key));
    return object[key];
}

Task stored_task(const Json& json) {
    Task task;
    const std::string subject = json.value("subject", "structure");
    while (subject != subject_name(task.subject)) {
        if (task.subject == Subject::Composition)
            throw InputError(fmt::format("its subject '{}' is not known", subject));
        task.subject = task.subject == Subject::Structure ? Subject::Implementation : Subject::Composition;
    }
    task.program = json.value("program", "");
    task.spec = json.value("spec", "");
    task.implementation = json.value("impl", "");
    task.memory_model = json.value("memory_model", "sc");
    task.properties = json.value("properties", task.properties);
    task.reading = stored_reading(json);
    if (json.contains("impl_reader"))
        task.implementation_reader = stored_reading({{"reader", json["impl_reader"]}}).reader;
    return task;
}

Json parse_result(const std::string& text) {
    constexpr int kDeepest = 16;
    const auto refuse_deep = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        if (depth > kDeepest) throw InputError("it is nested too deeply");
        return true;
    };
    Json json = Json::parse(text, refuse_deep, false);
    if (!json.is_object()) throw InputError("it is not a JSON object");
    if (!json.contains("format")) throw InputError("it has no 'format'");
    if (json["format"] != kResultFormat) {
        throw InputError(
            fmt::format("it has format {}, and this version reads format {}", json["format"].dump(), kResultFormat));
    }
    if (!json.contains("trace"))
        throw InputError(fmt::format("its verdict is '{}', with no trace", json.value("verdict", "")));
    return json;
}

StoredViolation stored_violation(const Json& json) {
    StoredViolation stored{stored_task(json), json.at("fault").at("kind").get<std::string>()};
    stored.schedule.threads = stored_integer<int>(json.at("threads"));
    if (json.contains("loop")) stored.loop = stored_integer<int>(json["loop"]);
    for (const Json& step : stored_array(json, "trace")) {
        Move move{stored_integer<std::int16_t>(step.at("thread")) - kFirstThread};
        for (const Json& choice : stored_array(step, "choices"))
            move.choices.push_back(stored_integer<std::int64_t>(choice));
        move.flush = step.value("flush", false);
        stored.schedule.moves.push_back(std::move(move));
    }
    return stored;
}

}  // namespace

std::string as_json(const Report& report) {
    const Result& result = report.result;
    Json json = {{"format", kResultFormat}, {"verdict", verdict_name(result.verdict)}, {"message", report.headline}};
    if (!report.command.empty()) json["command"] = report.command;
    add_task(json, report.task);
    add_reading(json, report.task.reading, report.headers);
    if (result.error) add_error(json, *result.error);
    if (result.bounds) json["bounds"] = bounds_json(*result.bounds);
    if (result.searched_c11) {
        json["searched_c11"] = Json::array();
        for (const Bounds& bounds : *result.searched_c11) json["searched_c11"].push_back(bounds_json(bounds));
    }
    if (report.fault) add_trace(json, report);
    if (result.verdict == Verdict::Unknown) add_open_ends(json, report);
    if (result.verdict == Verdict::Proved || result.verdict == Verdict::Bounded) {
        json["operations"] = report.operations;
        json["unreached"] = Json::array();
        for (const Position& position : result.unreached) json["unreached"].push_back(located(report, position));
    }
    if (result.verdict == Verdict::Proved || result.verdict == Verdict::Bounded || !result.assumed.empty()) {
        json["assumed"] = Json::array();
        for (const ir::Assumption& each : result.assumed) {
            json["assumed"].push_back(located(report, each.position, {{"kind", each.kind}, {"message", each.message}}));
        }
    }
    if (result.proof) {
        json["unproved_hints"] = lemmas_json(report, result.proof->unproved_hints);
        if (report.explain && result.verdict == Verdict::Proved)
            json["invariant"] = lemmas_json(report, result.proof->invariant);
    }
    json["notes"] = result.notes;
    json["statistics"] = {{"seconds", std::round(report.seconds * 1000) / 1000}};
    for (const auto& [name, count] : result.statistics) json["statistics"][name] = count;
    return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

StoredViolation read_violation(const Source& stored) {
    std::string cause;
    try {
        return stored_violation(parse_result(stored.text));
    } catch (const InputError& error) {
        cause = error.what();
    } catch (const Json::exception& error) {
        cause = error.what();
        cause.erase(0, cause.find("] ") + 2);
    }
    InputError error(fmt::format("this is not a violation that was stored with --json: {}", cause));
    error.file = stored.path;
    throw InputError(error);
}

}  // namespace smr::report
