#include "input/observations.hpp"

namespace pkafast {

Data one_weight(py::handle weight) {
  if (is_plain_weight(weight)) {
    const double share = finite_number("the weight", weight);
    return share == 1 ? Data() : Data::plain(py::float_(share));
  }
  Data data = Data::plain(weight);
  if (!data) data = Data::described(python::open_one_weight(weight));
  if (data.rank() > 0) bad_type("the weight must be a real number, not {}", type_name(weight));
  return data;
}

py::object one_label(py::handle label) {
  const bool is_plain = PyUnicode_CheckExact(label.ptr()) || PyLong_CheckExact(label.ptr());
  if (!is_plain && !is_true(python::is_one_label(label)))
    bad_type("one observation has one label, not a {}: give several keys as a tuple",
             type_name(label));
  return py::make_tuple(label);
}

Opened one_observation(py::handle x, const Data& weight, const Shape& shape) {
  Argument values(x);
  if (!weight.is_container() && read_plainly(values)) return {values.data, {}, weight};
  return Opened::from(python::open_observation(x, weight.object(), as_tuple(shape)));
}

Data as_one_row(const Data& observation) {
  return Data::plain(with_shape(observation.object(), observation.shape().stacked(1)));
}

void require_number(const Data& observation) {
  if (observation.rank() > 0)
    bad_value("push takes one number, not shape {}: use update", as_tuple(observation.shape()));
}

void require_row_of_table(const Data& batch) {
  if (batch.rank() == 2) return;
  bad_value("push takes one row, not shape {}: {}", as_tuple(batch.shape().of_row()),
            batch.rank() > 1 ? "use update" : "give a value for each column");
}

}  // namespace pkafast
