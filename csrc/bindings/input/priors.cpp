#include "input/priors.hpp"

#include <cmath>

namespace pkafast {

static Prior checked_prior(py::handle count, double mean, double variance, double ddof) {
  const bool is_integer = PyLong_Check(count.ptr()) || PyIndex_Check(count.ptr());
  int overflow = 0;
  const Index whole = is_integer ? PyLong_AsLongLongAndOverflow(count.ptr(), &overflow) : 0;
  const double size = !is_integer ? count.cast<double>() : overflow ? overflow * 0x1p64 : whole;
  return checked_prior({size, is_integer && !overflow, whole}, mean, variance, ddof,
                       [&] { return std::string(py::str(count)); });
}

py::object as_doubles(py::handle array) {
  return checked(
      PyArray_FROM_OTF(array.ptr(), NPY_DOUBLE, NPY_ARRAY_CARRAY_RO | NPY_ARRAY_FORCECAST));
}

std::optional<Prior> single_prior(py::handle count, py::handle mean, py::handle variance,
                                  double ddof) {
  Twofold<> size, centre, spread;
  if (!read_number(count.ptr(), size) || !read_number(mean.ptr(), centre) ||
      !read_number(variance.ptr(), spread))
    return {};
  return checked_prior(count, centre.high, spread.high, ddof);
}

Priors::Priors(py::handle count, py::handle mean, py::handle variance, double ddof,
               py::handle weight) {
  const auto one = weight.is_none() ? single_prior(count, mean, variance, ddof) : std::nullopt;
  if (one) {
    each.push_back(*one);
    given_mean = mean.cast<double>();
    given_variance = variance.cast<double>();
    return;
  }
  Argument counts(count), means(mean), variances(variance);
  Argument totals = Argument::optional(weight);
  const py::object opened =
      read_plainly(counts, means, variances, totals)
          ? py::make_tuple(counts.data.object(), means.data.object(), variances.data.object(),
                           totals.data.object(), heading)
          : python::open_prior(count, mean, variance, weight, ddof);
  read_cells(item_of(opened, kPriorCounts), as_doubles(item_of(opened, kPriorMeans)),
             as_doubles(item_of(opened, kPriorSpreads)), weight.is_none() ? ddof : 0);
  if (!weight.is_none()) read_weights(as_doubles(item_of(opened, kPriorTotals)), ddof);
  heading = item_of(opened, kPriorHeading);
}

void Priors::read_cells(py::handle counts, py::handle means, py::handle variances, double ddof) {
  const auto all = py::reinterpret_steal<py::object>(
      PyArray_MultiIterNew(3, counts.ptr(), means.ptr(), variances.ptr()));
  if (!all) {
    if (!PyErr_ExceptionMatches(PyExc_ValueError)) throw py::error_already_set();
    PyErr_Clear();
    bad_value("the prior's count, mean and variance cannot have the shapes {}",
              py::make_tuple(counts.attr("shape"), means.attr("shape"), variances.attr("shape")));
  }
  auto* cell = reinterpret_cast<PyArrayMultiIterObject*>(all.ptr());
  shape = Shape(PyArray_MultiIter_DIMS(cell),
                PyArray_MultiIter_DIMS(cell) + PyArray_MultiIter_NDIM(cell));
  const auto at = [&](int k) { return static_cast<const char*>(PyArray_MultiIter_DATA(cell, k)); };
  while (PyArray_MultiIter_NOTDONE(cell)) {
    const py::object count = checked(PyArray_GETITEM(as_array(counts), at(0)));
    given_mean = read_as<double>(at(1));
    given_variance = read_as<double>(at(2));
    each.push_back(checked_prior(count, given_mean, given_variance, ddof));
    PyArray_MultiIter_NEXT(cell);
  }
}

void Priors::read_weights(py::handle totals, double ddof) {
  const Shape own_shape = shape_of(as_array(totals));
  if (!own_shape.empty() && own_shape != shape)
    bad_value("the prior's weight has shape {}, not {}", as_tuple(own_shape), as_tuple(shape));
  for (const Prior& prior : each) {
    double own = Doubles(totals).data[own_shape.empty() ? 0 : weights.size()];
    // SQL's sum of no rows is null.
    if (prior.count == 0 && std::isnan(own)) own = 0;
    weights.push_back(own);
    if (prior.count > 0 ? !(own > 0 && own < kInfinity) : own != 0)
      bad_value("impossible prior: the weight must be finite and positive, or 0 if the count is 0");
    if (prior.count > 1 && own <= ddof)
      bad_value("impossible prior: the weight must exceed ddof={:g}", ddof);
  }
}

py::tuple parts_of_prior(py::handle prior) {
  if ((!PyTuple_Check(prior.ptr()) && !PyList_Check(prior.ptr())) || Py_SIZE(prior.ptr()) != 3)
    bad_type("the prior must be Stats(count, mean, var), not {}", type_name(prior));
  py::tuple parts = held(prior);
  if (PyTuple_GET_SIZE(parts.ptr()) != 3) refuse_changed_input();
  return parts;
}

void register_priors(py::module_& module) {
  module.def("checked_prior", [](py::handle given, double ddof) {
    const py::tuple prior = parts_of_prior(given);
    const Priors priors(prior[0], prior[1], prior[2], ddof);
    if (!priors.shape.empty())
      bad_value(
          "the prior's count, mean and variance must be numbers, not arrays whose shapes make {}",
          as_tuple(priors.shape));
    return py::make_tuple(priors.each[0].count, priors.each[0].mean, priors.each[0].variance);
  });
}

}  // namespace pkafast
