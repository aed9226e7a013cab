// What the planner measures and prepares before it chooses a batch kernel.
#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/lanes.hpp"
#include "kernels/cpu/batches/preparation.hpp"
#include "kernels/cpu/batches/survey.hpp"
#include "native/binding/devices.hpp"

namespace minplus::binding {
namespace {

double toLimit(Napi::Value value, const char* what) { return std::max(0.0, toNumber(value, what)); }

// The arguments that every function here takes.
struct Search {
  Search(Call call, Fields& options)
      : graph(toHandle<const Graph>(call[0], "graph")),
        cell(options.get("cell", toCellType)),
        radius(options.orNull("radius", toLimit).value_or(unreachable<double>)) {
    require(graph->vertices() > 0, "the graph must have a vertex");
    require(cell != Cell::bit, "cell must be numeric");
  }

  GraphPtr graph;
  Cell cell;
  double radius;
};

struct Sampling : Search {
  Sampling(Call call, Fields& options)
      : Search(call, options), sources(verticesIn(options, "sources")), samples(options.uint32("samples", 1 << 16)) {
    require(samples > 0, "samples must be at least 1");
  }

  Array<uint32_t> verticesIn(Fields& options, const char* name) const {
    Array<uint32_t> list = options.get(name, toArray<uint32_t>);
    require(!list.empty() && *std::max_element(list.begin(), list.end()) < graph->vertices(),
            "sources and targets must be one or more vertices of the graph");
    return list;
  }

  Array<uint32_t> sources;
  uint32_t samples;
};

struct PairSampling : Sampling {
  PairSampling(Call call, Fields& options) : Sampling(call, options), targets(verticesIn(options, "targets")) {
    require(targets.size() == sources.size(), "there must be one target for each source");
  }

  Array<uint32_t> targets;
};

NearestTargets toNearestTargets(const Graph& graph, Fields& options) {
  const Napi::Value given = options["potentials"];
  const bool integers = isArrayOf<int64_t>(given);
  return {graph.vertices(), options.uint32("count"), options.orNull("targets", toArray<uint32_t>),
          integers ? toArray<int64_t>(given, "potentials") : Array<int64_t>(),
          integers || given.IsNull() ? Array<double>() : toArray<double>(given, "potentials")};
}

struct NearestSampling : Sampling {
  NearestSampling(Call call, Fields& options) : Sampling(call, options), nearest(toNearestTargets(*graph, options)) {}

  NearestTargets nearest;
};

struct Preparing : Search {
  Preparing(Call call, Fields& options) : Search(call, options), farthest(options.get("farthest", toLimit)) {
    const uint64_t work = toCell<uint64_t>(options.orNull("work", toLimit).value_or(unreachable<double>));
    effort = {cpu::Allowance(options.uint32("sources")), cpu::Allowance(options.flag("contract") ? work : 0)};
  }

  double farthest;
  cpu::Effort effort;
};

template <class Arguments>
Arguments argumentsOf(Call call) {
  return readObject(call[1], "options", [&](Fields& options) { return Arguments(call, options); });
}

Reply replyWith(const cpu::MeetingSurvey& found) {
  return [found](Napi::Env env) {
    return fromNumberMap(env, {{"settled", found.settled}, {"scanned", found.scanned}});
  };
}

Napi::Value surveyMeetings(Call call) {
  const auto search = argumentsOf<PairSampling>(call);
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    requireWeightsFit(*search.graph, search.cell);
    return replyWith(cpu::surveyMeetings(*cpu::summable(search.graph, search.cell), search.cell, search.radius,
                                         search.sources.span(), search.targets.span(), search.samples));
  });
}

Napi::Value surveyNearest(Call call) {
  const auto search = argumentsOf<NearestSampling>(call);
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    requireWeightsFit(*search.graph, search.cell);
    return replyWith(cpu::surveyNearest(*cpu::summable(search.graph, search.cell), search.cell, search.radius,
                                        search.sources.span(), search.nearest, search.samples));
  });
}

Napi::Value surveyGraph(Call call) {
  const auto search = argumentsOf<Sampling>(call);
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    requireWeightsFit(*search.graph, search.cell);
    const cpu::Survey found = cpu::survey(*cpu::summable(search.graph, search.cell), search.cell, search.radius,
                                          search.sources.span(), search.samples);
    return [found](Napi::Env env) {
      Napi::Object result = fromNumberMap(
          env,
          {{"settled", found.settled}, {"scanned", found.scanned}, {"hops", found.hops}, {"farthest", found.farthest}});
      result.Set("acyclic", found.acyclic);
      return result;
    };
  });
}

Napi::Object fromRange(Napi::Env env, const cpu::Allowance& allowance) {
  return fromNumberMap(env,
                       {{"min", static_cast<double>(allowance.min())}, {"max", static_cast<double>(allowance.max())}});
}

Napi::Value prepareHierarchy(Call call) {
  const auto search = argumentsOf<Preparing>(call);
  return runAsync(call, Pool::shared(), [=]() -> Reply {
    requireWeightsFit(*search.graph, search.cell);
    const cpu::Isa isa = cpu::chooseIsa("");
    const GraphPtr summed = cpu::summable(search.graph, search.cell);
    cpu::Effort effort = search.effort;
    const Hierarchy hierarchy = cpu::buildHierarchy(*summed, effort, Pool::shared(), isa);
    Array<uint8_t> bytes;
    cpu::SweepTrial trial{};
    Pool::shared().parallelFor(2, [&](size_t part) {
      if (part == 0)
        trial = cpu::trySweep(*summed, hierarchy, search.cell, search.radius, search.farthest, effort.sources, isa);
      if (part == 1) bytes = encodeHierarchy(hierarchy, *search.graph);
    });
    if (trial.reordered) bytes = encodeHierarchy(*std::exchange(trial.reordered, std::nullopt), *search.graph);
    if (bytes.size() > UINT32_MAX) throw Error(Fault::outOfMemory, "the hierarchy of this graph would exceed 4 GiB");
    const std::map<std::string, double> counts{
        {"core", hierarchy.core},        {"coreArcs", hierarchy.down.offsets[hierarchy.core]},
        {"upArcs", hierarchy.up.arcs()}, {"downArcs", hierarchy.down.arcs()},
        {"laneBytes", trial.laneBytes},  {"work", static_cast<double>(trial.work)},
        {"slots", trial.slots}};
    return [=](Napi::Env env) {
      Napi::Object result = fromNumberMap(env, counts);
      result.Set("converged", trial.converged);
      result.Set("lightPasses", trial.lightPasses);
      Napi::Object sameFor = Napi::Object::New(env);
      sameFor.Set("sources", fromRange(env, effort.sources));
      sameFor.Set("work", fromRange(env, effort.contractionWork));
      result.Set("sameFor", sameFor);
      result.Set("prepared", handOver(env, bytes));
      return result;
    };
  });
}

const Export kSurveyGraph("surveyGraph", surveyGraph);
const Export kSurveyMeetings("surveyMeetings", surveyMeetings);
const Export kSurveyNearest("surveyNearest", surveyNearest);
const Export kPrepareHierarchy("prepareHierarchy", prepareHierarchy);

}  // namespace
}  // namespace minplus::binding
