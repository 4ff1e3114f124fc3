// The state of an Online.
#pragma once

#include "accumulators/state.hpp"
#include "groups/known_labels.hpp"
#include "online/settings.hpp"

namespace pkafast {

// A label's code is that of its history.
struct OnlineLabels : LabelTable, KnownLabels {
  // It has no labels yet. Its keys will have the dtypes of these.
  OnlineLabels(const std::vector<KeySource>& keys, py::object nesting)
      : LabelTable(types_of(keys)), KnownLabels(*this, keys, std::move(nesting)) {}
  OnlineLabels(const OnlineLabels& other) : LabelTable(other), KnownLabels(*this, other) {}
  OnlineLabels(const OnlineLabels& other, const Codes& codes)
      : LabelTable(other, codes), KnownLabels(*this, other) {}
};

// What the rows so far have left, and have fixed for all that follow.
struct Past {
  // Null before the first row.
  std::shared_ptr<Histories> histories;
  // Null while there is no label.
  std::shared_ptr<OnlineLabels> labels;
  bool is_grouped = false;
  // That of the histories' times, or null if there are none.
  py::object time_dtype;
  Shape row_shape;

  // Those of the histories in use, in the order of their labels.
  Codes sorted_codes() const;
};

class OnlineState final : public CoreState {
 public:
  explicit OnlineState(const OnlineSettings& settings) : settings(settings) {}

  std::unique_ptr<CoreState> copy() const override;
  std::unique_ptr<CoreState> blank() const override;
  void merge(const CoreState&) override;
  py::object contents() override;
  void restore(const py::tuple& contents) override;

  void drop(const Data& labels);

  const OnlineSettings settings;
  Past past;
  LatestZones latest_zones;
  // It grows before anything that the past holds is changed or moved.
  Index changes = 0;
};

// With the given dtype, which has 8 bytes.
template <class Item>
py::object array_of_items(const std::vector<Item>& items, py::object dtype) {
  const npy_intp size = items.size();
  py::object array = new_array(1, &size, std::move(dtype));
  std::copy(items.begin(), items.end(), static_cast<Item*>(PyArray_DATA(as_array(array))));
  return array;
}

template <class Item>
std::vector<Item> items_of_array(py::handle vector) {
  PyArrayObject* const array = as_array(vector);
  if (PyArray_ITEMSIZE(array) != sizeof(Item) || !PyArray_ISCARRAY_RO(array))
    bad_type("expected a contiguous array of 64-bit numbers");
  const auto* const items = static_cast<const Item*>(PyArray_DATA(array));
  return {items, items + PyArray_SIZE(array)};
}

}  // namespace pkafast
