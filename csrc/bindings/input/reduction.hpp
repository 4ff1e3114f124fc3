// Values, with the axes that go and all that says which of them count. Arrays make one request for
// the kernels. Python cuts a container into pieces, each of which makes one.
#pragma once

#include "input/placed.hpp"

namespace pkafast {

struct PieceRequest {
  // Its output's strides are those of all the cells, among which it starts at `first_cell`.
  Request& request;
  Index first_cell;
  // For a piece that Python cut: its slices, its own Piece, and what any other reader gave.
  py::handle region, views, other;
};

class Reduction {
 public:
  Reduction(const Data& values, const Axes& axes, NanPolicy policy = NanPolicy::propagate,
            const Placed& weights = {}, const Placed& where = {});

  // Whether `request` points at all the input. It always has the lengths. One that `may_load` reads
  // an array on disk into memory.
  bool is_whole(bool may_load = false) {
    if (!is_loaded_) load(may_load);
    return is_whole_;
  }
  // These two are for input that is whole.
  py::handle array() const { return views_ ? PyTuple_GET_ITEM(views_.ptr(), 0) : values.object(); }
  PieceRequest as_piece() { return {request, 0, {}, views_, {}}; }
  bool has_containers() const {
    return values.is_container() || weights.data.is_container() || where.data.is_container();
  }
  // The Pieces of pkafast._input, which read what is not at hand.
  py::handle pieces();

  Index size() const;
  // Complex numbers have one more kept axis, of their two parts. This leaves it out.
  Shape result_shape(bool keepdims) const;
  // Leaves only part of an axis.
  void narrow(int axis, Index start, Index length);
  // What is left, as slices.
  py::object region() const;
  // Points a request at one of Python's pieces of this input.
  void point_at(py::handle views, Request& piece) const;

  // No piece has more than `limit` values. Any `other` reader has cuts too, and reads each region.
  template <class Visit>
  void each_piece(Visit visit, Index limit = INT64_MAX, py::handle other = {}) {
    if (!other && is_whole() && size() <= limit) return visit(as_piece());
    const py::object regions = python::in_regions(pieces(), region(), limit, or_none(other));
    while (const py::object found = next_piece_of(regions)) {
      const py::object slices = item_of(found, 0), views = item_of(found, 1);
      const py::object of_other = other ? item_of(found, 2) : py::object();
      Request piece;
      point_at(views, piece);
      visit(PieceRequest{piece, place(slices, piece), slices, views, of_other});
    }
  }

  const Data values;
  const Axes axes;
  const NanPolicy policy;
  const Placed weights, where;
  const bool is_complex;
  Request request;
  Shape kept;
  // If so, a piece may hold Python's objects, and its request then points at no values.
  bool takes_objects = false;

 private:
  void load(bool may_load);
  void point_at_array();
  void point_at_companions();
  void find_cells();
  void adapt(PyArrayObject* array, Request& piece) const;
  Index place(py::handle region, Request& piece) const;

  bool is_loaded_ = false, is_whole_ = false;
  std::vector<Index> origin_;
  py::object pieces_, views_;
};

// Where each cell of a piece lies among all the cells, or the cell of each of its values.
std::vector<Index> cells_of(const PieceRequest& piece, bool for_each_value = false);

// Writes each value as two doubles, where the output's strides say. One that is missing is NaN.
void read_numbers(Reduction& input, Twofold<>* numbers);
void read_numbers(ColumnGroup column, Twofold<>* numbers);

}  // namespace pkafast
