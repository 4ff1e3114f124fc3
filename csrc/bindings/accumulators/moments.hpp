// The state of a Moments.
#pragma once

#include "accumulators/state.hpp"
#include "summaries/summarize.hpp"

namespace pkafast {

class MomentsState final : public CoreState {
 public:
  // `axis` is None or a tuple.
  MomentsState(py::object axis, Layout layout, NanPolicy policy, Backend backend)
      : axis(std::move(axis)),
        policy(policy),
        backend(backend),
        has_shape(this->axis.is_none()),
        moments(Cells::empty(layout, {})) {}

  std::unique_ptr<CoreState> copy() const override { return std::make_unique<MomentsState>(*this); }
  std::unique_ptr<CoreState> blank() const override {
    return std::make_unique<MomentsState>(axis, moments.layout, policy, backend);
  }
  void merge(const CoreState& other) override;
  py::object contents() override;
  void restore(const py::tuple& contents) override;
  CellView cells() override { return moments.view(); }

  void update(py::handle batch, py::handle weights);
  // `theirs` is the heading of the input.
  void take(Reduction& input, const py::object& theirs);
  void adopt(Cells cells) {
    moments = std::move(cells);
    has_shape = true;
  }

  const py::object axis;
  const NanPolicy policy;
  const Backend backend;
  // Until a batch has fixed the shape, there is one empty cell.
  bool has_shape;
  Cells moments;

 private:
  bool take_run(PyArrayObject* batch);
  void take_any(py::handle batch, py::handle weights);
  void take_batch(const Opened& batch);
  double weight_to_push(Reduction& input) const;
  void push_into_cells(Reduction& input, double weight, const py::object& theirs);
};

PKAFAST_INLINE Backend backend_of(py::handle name) {
  static constexpr const char* kNames[] = {"native", "numba"};
  return Backend(one_of("backend", name, kNames, std::size(kNames)));
}

}  // namespace pkafast
