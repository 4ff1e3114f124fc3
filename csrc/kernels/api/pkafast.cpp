#include "pkafast/pkafast.hpp"

#include "isa/dispatch.hpp"

namespace pkafast {

Moments<> summarize(const double* values, std::int64_t count) {
  Moments<> state{};
  if (count <= 0) return state;
  const DefaultFloatMode mode;
  const Run run{{reinterpret_cast<const char*>(values)}, count, sizeof(double), false};
  if (reduce(run, StateKind::moments2, {&state}) != kNeedsPlan) return state;
  Request request;
  request.inputs[kValues] = run.values;
  request.rank = 1;
  request.axes[0] = {count, {sizeof(double)}, true};
  request.output.data = &state;
  reduce(request);
  return state;
}

const char* isa() { return kernels().isa; }

}  // namespace pkafast
