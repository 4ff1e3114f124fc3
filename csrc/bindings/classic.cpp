// The published algorithms.
#include "algorithms.hpp"
#include "calls/gil.hpp"
#include "input/arrays.hpp"

namespace pkafast {
namespace {

classic::Values values_of(py::handle array) {
  const Doubles doubles(array);
  return {doubles.data, doubles.size};
}

template <class Compute>
py::tuple mean_and_variance(Index values, Compute compute) {
  const classic::Stats stats = [&] {
    const ReleasedIfLarge released(values);
    return compute();
  }();
  return py::make_tuple(stats.mean, stats.variance);
}

}  // namespace

void register_classic(py::module_& module) {
  module.def("classic_update", [](const std::string& name, double count, double mean,
                                  double variance, py::handle array, double ddof) {
    const classic::Update update = classic::find_update(name);
    const classic::Values batch = values_of(array);
    if (batch.size == 0) throw py::value_error("the batch is empty");
    return mean_and_variance(batch.size,
                             [&] { return update({count, mean, variance}, batch, ddof); });
  });
  module.def("two_pass", [](py::handle old_array, py::handle batch_array, double ddof) {
    const classic::Values old = values_of(old_array), batch = values_of(batch_array);
    return mean_and_variance(old.size + batch.size,
                             [&] { return classic::two_pass(old, batch, ddof); });
  });
}

}  // namespace pkafast
