#include "summaries/summarize.hpp"

#include "calls/gil.hpp"

namespace pkafast {
namespace {

// A helper's summary: its fields, and its findings.
Findings take_summary(py::handle found, const Cells& cells) {
  const Doubles fields(found[py::int_(0)]);
  require_size(fields.size, cells.fields.size());
  std::copy_n(fields.data, fields.size, cells.data());
  return found[py::int_(1)].cast<Findings>();
}

Findings summarize_piece(Reduction& input, const PieceRequest& piece, double scale, Backend backend,
                         const Cells& cells) {
  Request& request = piece.request;
  if (backend == Backend::numba) {
    py::object views = held(piece.views);
    if (input.weights.data && !piece.region) views = python::single_piece(input.pieces(), false);
    if (!views) views = py::make_tuple(input.values.object());
    return take_summary(python::summarize_with_numba(views, input.axes.bits, request.omit_nan),
                        cells);
  }
  return summarize(request, cells, scale, reduce_interruptibly);
}

Findings summarize_in_pieces(Reduction& input, double scale, Backend backend, Cells& cells) {
  const Layout layout = cells.layout;
  const py::object sparse =
      python::summarize_sparse(input.pieces(), input.region(), layout.order, layout.extrema, scale);
  if (!sparse.is_none()) return take_summary(sparse, cells);

  Findings findings = 0;
  cells.clear();
  input.each_piece([&](const PieceRequest& piece) {
    const std::vector<Index> places = cells_of(piece);
    const Index count = lay_out_cells(piece.request);
    Cells part(layout, {count}), before(layout, {count});
    findings |= accepted(summarize_piece(input, piece, scale, backend, part), input.policy);
    const auto each_field = [&](auto copy) {
      for (Index field = 0; field < layout.fields(); ++field) {
        for (Index i = 0; i < count; ++i)
          copy(cells.data()[field * cells.count + places[i]], field * count + i);
      }
    };
    each_field([to = before.data()](double& field, Index i) { to[i] = field; });
    part.merge(before);
    each_field([from = part.data()](double& field, Index i) { field = from[i]; });
  });
  return findings;
}

}  // namespace

Cells summarize(Reduction& input, Layout layout, Findings& findings, double scale,
                Backend backend) {
  Cells cells(layout, input.kept);
  findings |=
      accepted(input.is_whole() ? summarize_piece(input, input.as_piece(), scale, backend, cells)
                                : summarize_in_pieces(input, scale, backend, cells),
               input.policy);
  return cells;
}

}  // namespace pkafast
