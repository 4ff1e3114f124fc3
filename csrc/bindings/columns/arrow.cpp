// Takes over data that is offered through Arrow's C data interface, as Columns.
#include <cerrno>

#include "columns/columns.hpp"

namespace pkafast {
namespace {

template <class Struct>
std::shared_ptr<Struct> make_owned() {
  struct Owned : Struct {
    ~Owned() {
      if (this->release) this->release(this);
    }
  };
  return std::make_shared<Owned>();
}

// Moving a struct means copying it and marking the original as released.
template <class Struct>
std::shared_ptr<Struct> take_from(py::handle capsule, const char* name) {
  auto* offered = static_cast<Struct*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (!offered) throw py::error_already_set();
  if (!offered->release) throw py::value_error("this Arrow data has already been consumed");
  std::shared_ptr<Struct> owned = make_owned<Struct>();
  *owned = *offered;
  offered->release = nullptr;
  return owned;
}

InPlace find_in_place(const Encoding& encoding, const arrow::Array& array, Index first) {
  const Index at = array.offset * encoding.span + first;
  if (encoding.kind == Encoding::lists && !array.validity())
    return find_in_place(*encoding.inner, *array.children[0], at);
  if (encoding.kind != Encoding::plain) return {};
  return {array.buffer(1) + at * encoding.size, encoding.size, array.validity(), at};
}

// `rows` is the struct that the array is a field of, or else the array itself.
void add_chunk(Column& column, const arrow::Array& array, const arrow::Array& rows, Index start) {
  const Index span = column.encoding.span;
  const bool is_field = &array != &rows, has_null_rows = is_field && rows.validity();
  if (is_field && array.length < rows.offset + rows.length)
    throw py::value_error("the Arrow array is damaged: a column is too short");
  column.has_nulls |= inspect(column.encoding, array) || has_null_rows;
  if (span == 0) return;
  const Index first = is_field ? rows.offset * span : 0;
  column.chunks.push_back(
      {start * span, rows.length * span, &array, first, has_null_rows ? &rows : nullptr,
       has_null_rows ? InPlace{} : find_in_place(column.encoding, array, first)});
}

Columns assemble(const arrow::Schema& schema,
                 std::vector<std::shared_ptr<const arrow::Array>> arrays) {
  Columns table;
  const Encoding whole = Encoding::of(schema);
  table.is_table = std::string_view(schema.format) == "+s" && whole.extension.empty();
  table.columns.resize(table.is_table ? schema.child_count : 1);
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    const arrow::Schema& field = table.is_table ? *schema.children[c] : schema;
    table.columns[c].name = field.name ? field.name : "";
    table.columns[c].encoding = table.is_table ? Encoding::of(field) : whole;
    table.columns[c].chunks.reserve(arrays.size());
  }
  for (const auto& array : arrays) {
    if (array->length == 0) continue;
    if (table.is_table && array->child_count != schema.child_count)
      throw py::value_error("the Arrow array is damaged: it lacks a column");
    for (std::size_t c = 0; c < table.columns.size(); ++c)
      add_chunk(table.columns[c], table.is_table ? *array->children[c] : *array, *array,
                table.rows);
    table.rows += array->length;
  }
  table.arrays = std::move(arrays);
  return table;
}

// A Python producer's exception arrives as text, whose last line may be a traceback's.
[[noreturn]] void raise_stream_failure(int code, std::string_view cause) {
  const std::string_view trimmed = cause.substr(0, cause.find_last_not_of(" :\n") + 1);
  constexpr std::string_view kInterrupt = "KeyboardInterrupt";
  if (trimmed.size() >= kInterrupt.size() &&
      trimmed.substr(trimmed.size() - kInterrupt.size()) == kInterrupt) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw py::error_already_set();
  }
  if (code == ENOMEM) throw std::bad_alloc();
  throw py::value_error("the Arrow stream failed: " + std::string(cause));
}

class ArrowStream {
 public:
  explicit ArrowStream(py::handle capsule)
      : stream_(take_from<arrow::Stream>(capsule, "arrow_array_stream")) {}

  bool has_ended() const { return ended_; }

  // Takes batches until they hold `wanted` values or the stream ends.
  Columns take(Index wanted) {
    constexpr std::size_t kBatchesPerPoll = 1024;
    std::vector<std::shared_ptr<const arrow::Array>> arrays;
    for (Index values = 0; !ended_ && values < wanted;) {
      int code = 0;
      {
        // A producer may need the GIL on threads of its own.
        const py::gil_scoped_release released;
        if (!schema_->release) code = stream_->get_schema(stream_.get(), schema_.get());
        for (std::size_t i = 0; i < kBatchesPerPoll && !code && !ended_ && values < wanted; ++i) {
          const auto array = make_owned<arrow::Array>();
          code = stream_->get_next(stream_.get(), array.get());
          ended_ = !array->release;
          if (ended_) break;
          values += values_in(*array);
          arrays.push_back(array);
        }
      }
      if (code) {
        const char* cause = stream_->get_last_error(stream_.get());
        raise_stream_failure(code, cause ? cause : "no cause given");
      }
      raise_if_signalled();
    }
    return assemble(*schema_, std::move(arrays));
  }

 private:
  // Holding an array costs as much as some values do, however short it is.
  static Index values_in(const arrow::Array& array) {
    Index values = 0;
    for (Index i = 0; i < array.child_count; ++i) values += values_in(*array.children[i]);
    return std::max<Index>({values, array.length, 64});
  }

  std::shared_ptr<arrow::Stream> stream_;
  std::shared_ptr<arrow::Schema> schema_ = make_owned<arrow::Schema>();
  bool ended_ = false;
};

py::handle stream_method;

// An array cannot hold several chunks, so a stream comes first.
Columns import_whole(py::handle data) {
  if (const py::object offer = py::getattr(data, stream_method, py::none()); !offer.is_none())
    return ArrowStream(offer()).take(INT64_MAX);
  const py::tuple capsules = data.attr("__arrow_c_array__")();
  return assemble(*take_from<arrow::Schema>(capsules[0], "arrow_schema"),
                  {take_from<arrow::Array>(capsules[1], "arrow_array")});
}

}  // namespace

void register_arrow(py::module_& module) {
  stream_method = interned("__arrow_c_stream__");
  py::class_<ArrowStream>(module, "ArrowStream")
      .def(py::init<py::handle>())
      .def("has_ended", &ArrowStream::has_ended)
      .def("take", &ArrowStream::take);
  module.def("import_arrow", import_whole);
}

}  // namespace pkafast
