// States that start from known statistics, and the paper's update, which is one for a moment.
#include <cmath>

#include "accumulators/moments.hpp"
#include "calls/entry.hpp"
#include "input/priors.hpp"
#include "summaries/rows.hpp"

namespace pkafast {
namespace {

Cells cells_of(const Priors& priors, double ddof) {
  Cells cells({}, priors.shape);
  for (Index i = 0; i < cells.count; ++i) {
    const Prior& prior = priors.each[i];
    store_cell(prior.moments(priors.weights.empty() ? prior.count : priors.weights[i], ddof),
               cells.data(), cells.count, i);
  }
  return cells;
}

// Gives contents to restore, as covariance_from_stats does.
py::object moments_from_stats(py::handle count, py::handle mean, py::handle variance,
                              py::handle given_ddof, py::handle weight) {
  const double ddof = finite_number("ddof", given_ddof);
  const Priors priors(count, mean, variance, ddof, weight);
  return py::make_tuple(priors.heading, fields_of(cells_of(priors, ddof).view()));
}

// Returns the number of columns. The matrix may be absent.
Index width_of_prior(const Data& count, const Data& mean, const Data& matrix) {
  const Index p = mean.rank() == 1 ? mean.length(0) : 0;
  const Shape square = matrix ? matrix.shape() : Shape{p, p};
  if (count.rank() || p == 0 || square != Shape{p, p}) {
    bad_value("a prior needs one count, p means and a p x p covariance, not shapes {}, {} and {}",
              as_tuple(count.shape()), as_tuple(mean.shape()), as_tuple(square));
  }
  check_width(p, false);
  return p;
}

// The same rule, for the opener.
py::object width_of_outlined_prior(py::handle count, py::handle mean, py::handle matrix) {
  return py::int_(
      width_of_prior(Data::outlined(count), Data::outlined(mean), Data::outlined(matrix)));
}

// The comoments of a covariance matrix, whose diagonal has made the priors.
py::object comoments_of(const Priors& priors, const double* entries, double ddof) {
  // The slack lets in a matrix that was computed or stored in float32.
  constexpr double kSlack = 1e-5;
  const Index rows = priors.each[0].count, p = priors.each.size();
  const npy_intp shape[] = {2, pair_count(p)};
  const py::object cross = checked(PyArray_ZEROS(2, shape, NPY_DOUBLE, 0));
  double* to = Doubles(cross).data;
  for (Index i = 0; rows > 1 && i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      const double entry = entries[i * p + j], mirror = entries[j * p + i];
      const double bound = std::sqrt(priors.each[i].variance) * std::sqrt(priors.each[j].variance);
      if (std::fabs(entry - mirror) > kSlack * bound)
        bad_value("impossible prior: the covariance matrix is not symmetric");
      if (!(std::fabs(entry) <= (1 + kSlack) * bound && !std::isnan(mirror)) && is_finite(bound))
        bad_value("impossible prior: a correlation is not between -1 and 1");
      *to++ = entry * std::max(rows - ddof, 0.0);
    }
  }
  return cross;
}

py::object covariance_from_stats(py::handle given_count, py::handle given_mean,
                                 py::handle given_matrix, py::handle given_ddof) {
  const double ddof = finite_number("ddof", given_ddof);
  Argument count(given_count), mean(given_mean), matrix(given_matrix);
  py::object heading = blank_heading();
  if (!read_plainly(count, mean, matrix)) {
    const py::object opened =
        python::open_prior_matrix(given_count, given_mean, given_matrix, ddof);
    count.data = Data::described(item_of(opened, kPriorCounts));
    mean.data = Data::described(item_of(opened, kPriorMeans));
    matrix.data = Data::described(item_of(opened, kPriorSpreads));
    heading = item_of(opened, kPriorHeading);
  }
  width_of_prior(count.data, mean.data, matrix.data);
  const py::object square = as_doubles(matrix.data.object());
  const Priors priors(count.data.object(), mean.data.object(), square.attr("diagonal")(), ddof);
  const py::object cross = comoments_of(priors, Doubles(square).data, ddof);
  return py::make_tuple(heading, fields_of(cells_of(priors, ddof).view()), cross, py::none());
}

py::object new_stats(py::object count, py::object mean, py::object variance) {
  auto* const type = reinterpret_cast<PyTypeObject*>(python::stats_class.ptr());
#if PY_VERSION_HEX < 0x030e0000
  py::object stats = checked(type->tp_alloc(type, 3));
  int at = 0;
  for (py::object* field : {&count, &mean, &variance})
    PyTuple_SET_ITEM(stats.ptr(), at++, field->release().ptr());
  return stats;
#else
  // Only tuple.__new__ knows what else a tuple holds, such as the hash that Python 3.14 caches.
  return checked(PyTuple_Type.tp_new(
      type, py::make_tuple(py::make_tuple(count, mean, variance)).ptr(), nullptr));
#endif
}

py::object stats_of(const Moments<>& state, double ddof) {
  return new_stats(py::int_(state.count), py::float_(mean(state)),
                   py::float_(variance(state, ddof)));
}

__attribute__((noinline)) py::object update_any_prior(const py::tuple& prior, py::handle batch,
                                                      double ddof, py::handle backend) {
  const Priors priors(prior[0], prior[1], prior[2], ddof);
  MomentsState state(priors.shape.empty() ? py::object(py::none()) : py::make_tuple(0), {},
                     NanPolicy::propagate, backend_of(backend));
  state.adopt(cells_of(priors, ddof));
  state.heading = priors.heading;
  state.update(batch, Py_None);
  const auto read = [&](Reading reading) { return report(state.cells(), {reading, {ddof}}); };
  if (!priors.shape.empty())
    return new_stats(read(Reading::count), read(Reading::mean), read(Reading::variance));
  const Moments<> after = state.moments[0];
  if (after.count == priors.each[0].count)
    return new_stats(py::int_(after.count), py::float_(priors.given_mean),
                     py::float_(priors.given_variance));
  return stats_of(after, ddof);
}

py::object update_prior(py::handle given, py::handle given_batch, py::handle given_ddof,
                        py::handle backend) {
  const py::tuple prior = parts_of_prior(given);
  const double ddof = finite_number("ddof", given_ddof);
  PyObject* const* parts = PySequence_Fast_ITEMS(prior.ptr());
  const std::optional<Prior> single = single_prior(parts[0], parts[1], parts[2], ddof);
  const MaybeArray batch(given_batch);
  Run run;
  if (single && backend_of(backend) == Backend::native &&
      find_run(batch.array(), NanPolicy::propagate, run)) {
    Cells cell({}, Shape());
    store_cell(single->moments(single->count, ddof), cell.data());
    if (cell.add(run, NanPolicy::propagate)) return stats_of(cell[0], ddof);
  }
  return update_any_prior(prior, batch.object(), ddof, backend);
}

}  // namespace

void register_from_stats(py::module_& module) {
  define<width_of_outlined_prior>(module, "width_of_prior");
  define<moments_from_stats>(module, "moments_from_stats");
  define<covariance_from_stats>(module, "covariance_from_stats");
  define<update_prior>(module, "update_prior");
}

}  // namespace pkafast
