// Columns -> blocks that NumPy and the kernels can read.
#include <cstring>
#include <set>

#include "columns/columns.hpp"
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {
namespace {

// Chunks this long repay a call from Python each. Shorter ones are copied together.
constexpr Index kLongChunk = 1 << 15;
// A copied block is 1 MB of doubles, which stays in L2.
constexpr Index kBlockValues = 1 << 17, kShortestBlock = 1 << 10;

bool is_in_place(const Column& column) {
  return std::all_of(column.chunks.begin(), column.chunks.end(),
                     [](const Chunk& chunk) { return chunk.in_place.values; });
}

bool have_one_type(const Column* first, const Column* last) {
  return std::all_of(
      first, last, [&](const Column& each) { return each.encoding.type == first->encoding.type; });
}

bool fits_in_doubles(const Column& column) {
  const int type = column.encoding.type;
  if (!PyTypeNum_ISINTEGER(type) || column.encoding.size < 8) return type != NPY_LONGDOUBLE;
  if (!is_in_place(column)) return false;
  const std::uint64_t bias = PyTypeNum_ISSIGNED(type) ? std::uint64_t{1} << 52 : 0;
  std::uint64_t bits = 0;
  for (const Chunk& chunk : column.chunks) {
    const InPlace& place = chunk.in_place;
    for (Index i = 0; i < chunk.length; ++i)
      bits |= read_as<std::uint64_t>(place.values + i * place.step) + bias;
  }
  return bits >> 53 == 0;
}

// A block of several types holds doubles, so a column that needs more stays with its own type.
py::list cuts_between_columns(const std::vector<Column>& columns, Index most) {
  const bool mixed = !have_one_type(columns.data(), columns.data() + columns.size());
  py::list cuts;
  int block_type = NPY_DOUBLE;
  for (Index c = 0, start = 0; c < static_cast<Index>(columns.size()); ++c) {
    const int type = !mixed || fits_in_doubles(columns[c]) ? NPY_DOUBLE : columns[c].encoding.type;
    if (c > 0 && (type != block_type || c - start == most)) {
      start = c;
      cuts.append(c);
    }
    block_type = type;
  }
  return cuts;
}

py::object every(Index step, Index length) {
  return py::handle(reinterpret_cast<PyObject*>(&PyRange_Type))(step, length, step);
}

py::object view_of(py::handle owner, const char* data, int type, int rank, Index length,
                   Index step) {
  npy_intp shape[] = {length, 1}, strides[] = {step, 0};
  const auto view = checked(PyArray_New(&PyArray_Type, rank, shape, type, strides,
                                        const_cast<char*>(data), 0, 0, nullptr));
  if (PyArray_SetBaseObject(as_array(view), owner.inc_ref().ptr()) < 0)
    throw py::error_already_set();
  return view;
}

py::tuple view_block(py::handle owner, const Column& column, const InPlace& place, Index from,
                     Index count, int rank) {
  py::object hidden = py::none(), bitmap = py::none();
  if (place.hidden) {
    hidden = view_of(owner, place.hidden + from * place.hidden_step, NPY_BOOL, rank, count,
                     place.hidden_step);
  }
  if (place.valid) {
    const Index bit = place.first_bit + from;
    bitmap =
        py::make_tuple(view_of(owner, place.valid, NPY_UINT8, 1, (bit + count + 7) / 8, 1), bit);
  }
  return py::make_tuple(view_of(owner, place.values + from * place.step, column.encoding.type, rank,
                                count, place.step),
                        hidden, bitmap, column.nan_is_missing);
}

py::object new_block(int rank, Index rows, Index columns, int type, bool zeroed) {
  npy_intp shape[] = {rows, columns};
  return checked(zeroed ? PyArray_ZEROS(rank, shape, type, true)
                        : PyArray_EMPTY(rank, shape, type, true));
}

void copy_as_doubles(const Column& column, Index first, Index count, double* values, bool* hidden) {
  constexpr Index kAtOnce = 512;
  const Encoding& encoding = column.encoding;
  if (encoding.type == NPY_DOUBLE)
    return column.copy(first, count, reinterpret_cast<char*>(values), hidden);
  alignas(long double) char own[kAtOnce * sizeof(long double)] = {};
  double dropped[kAtOnce];
  ColumnGroup group{};
  group.inputs[kValues].data = own;
  group.rows.stride[kValues] = encoding.size;
  if (!kernel_type(encoding.type, encoding.size, group.inputs[kValues].type))
    throw py::type_error("the column cannot be read");
  for (Index done = 0; done < count; done += kAtOnce) {
    const Index some = std::min(kAtOnce, count - done);
    column.copy(first + done, some, own, hidden ? hidden + done : nullptr);
    kernels().read_values(group, 0, 0, some, values + done, dropped);
  }
}

py::tuple copy_block(const Column* left, const Column* right, Index first, Index count, int rank) {
  const auto any = [&](auto test) { return std::any_of(left, right, test); };
  const bool alike = left < right && have_one_type(left, right);
  const bool omit_nan = any([](const Column& each) { return each.nan_is_missing; });
  // Where NaN is missing from some columns and a value in others, only a mask can tell.
  const bool mask_nan = omit_nan && any([](const Column& each) {
                          return PyTypeNum_ISFLOAT(each.encoding.type) && !each.nan_is_missing;
                        });
  const bool masked = mask_nan || any([](const Column& each) { return each.has_nulls; });
  const int type = alike && !mask_nan ? left->encoding.type : NPY_DOUBLE;
  const py::object values =
      new_block(rank, count, right - left, type, masked && type != NPY_OBJECT);
  const py::object mask =
      masked ? new_block(rank, count, right - left, NPY_BOOL, true) : py::object(py::none());

  char* to = PyArray_BYTES(as_array(values));
  bool* hidden = masked ? static_cast<bool*>(PyArray_DATA(as_array(mask))) : nullptr;
  for (const Column* column = left; column < right; ++column) {
    if (type == NPY_DOUBLE) {
      double* doubles = reinterpret_cast<double*>(to);
      copy_as_doubles(*column, first, count, doubles, hidden);
      if (mask_nan && column->nan_is_missing) {
        for (Index i = 0; i < count; ++i) hidden[i] |= doubles[i] != doubles[i];
      }
    } else {
      column->copy(first, count, to, hidden);
    }
    to += count * PyArray_ITEMSIZE(as_array(values));
    if (masked) hidden += count;
  }
  return py::make_tuple(values, mask, py::none(), omit_nan && !mask_nan);
}

}  // namespace

void Column::copy(Index first, Index count, char* values, bool* hidden) const {
  const Index size = encoding.size;
  each_stretch(first, count, [&](const Chunk& chunk, Index from, Index some, Index done) {
    char* to = values + done * size;
    bool* hide = hidden ? hidden + done : nullptr;
    if (chunk.array) {
      if (chunk.rows) hide_nulls(*chunk.rows, encoding.span, from, some, hide);
      return decode(encoding, *chunk.array, chunk.first + from, some, to, hide);
    }
    const InPlace& place = chunk.in_place;
    const char* source = place.values + from * place.step;
    if (place.step == size) {
      std::memcpy(to, source, some * size);
    } else if (size == 8) {
      for (Index i = 0; i < some; ++i) std::memcpy(to + 8 * i, source + i * place.step, 8);
    } else {
      for (Index i = 0; i < some; ++i) std::memcpy(to + i * size, source + i * place.step, size);
    }
    if (place.hidden) {
      for (Index i = 0; i < some; ++i) hide[i] = place.hidden[(from + i) * place.hidden_step] != 0;
    }
  });
}

py::tuple block_cuts(const Columns& table, bool several_columns) {
  const std::vector<Column>& columns = table.columns;
  const Index length = table.length(), width = std::max<Index>(1, columns.size());
  const Index most_cuts = std::max<Index>(length / kLongChunk - 1, width == 1 ? 0 : -1);
  std::set<Index> ends;
  const bool in_place = most_cuts >= 0 && !several_columns &&
                        std::all_of(columns.begin(), columns.end(), [&](auto& each) {
                          for (const Chunk& chunk : each.chunks) {
                            if (chunk.start > 0) ends.insert(chunk.start);
                            if (static_cast<Index>(ends.size()) > most_cuts) return false;
                          }
                          return is_in_place(each);
                        });
  if (in_place) {
    py::list cuts;
    for (Index end : ends) cuts.append(end);
    return py::make_tuple(cuts, every(1, width));
  }
  // Decoded decimals are twice the size of a double, and text is larger still.
  const bool bulky = std::any_of(columns.begin(), columns.end(), [](const Column& each) {
    return each.encoding.type == NPY_LONGDOUBLE || each.encoding.type == NPY_OBJECT;
  });
  const Index values = bulky ? kBlockValues / 4 : kBlockValues;
  const Index height = std::clamp(length, Index{1}, std::max(values / width, kShortestBlock));
  return py::make_tuple(every(height, length), cuts_between_columns(columns, values / height));
}

py::tuple read_block(py::handle self, Index first, Index last, Index left, Index right) {
  const DefaultFloatMode mode;
  const Columns& table = self.cast<const Columns&>();
  if (first < 0 || last < first || last > table.length() || left < 0 || right < left ||
      right > static_cast<Index>(table.columns.size()))
    throw py::value_error("no such block");
  const Column* columns = table.columns.data();
  const int rank = table.is_table ? 2 : 1;
  py::object view;
  if (right - left == 1) {
    columns[left].each_stretch(
        first, last - first, [&](auto& chunk, Index from, Index some, Index) {
          if (some == last - first && chunk.in_place.values)
            view = view_block(self, columns[left], chunk.in_place, from, some, rank);
        });
  }
  return view ? py::tuple(view)
              : copy_block(columns + left, columns + right, first, last - first, rank);
}

}  // namespace pkafast
