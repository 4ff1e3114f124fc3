// Takes over data offered through Arrow's C data interface, and lends its buffers to NumPy.
// pkafast._input.arrow interprets them.
#include <memory>

#include "bindings.hpp"

namespace pkafast {
namespace {

// The three structs of the interface, whose layout the Arrow specification fixes.
struct Schema {
  const char *format, *name, *metadata;
  std::int64_t flags, child_count;
  Schema **children, *dictionary;
  void (*release)(Schema*);
  void* producer_data;
};

struct Data {
  std::int64_t length, null_count, offset, buffer_count, child_count;
  const void** buffers;
  Data **children, *dictionary;
  void (*release)(Data*);
  void* producer_data;
};

struct Stream {
  int (*get_schema)(Stream*, Schema*);
  int (*get_next)(Stream*, Data*);
  const char* (*get_last_error)(Stream*);
  void (*release)(Stream*);
  void* producer_data;
};

template <class Struct>
std::shared_ptr<Struct> make_owned() {
  return std::shared_ptr<Struct>(new Struct{}, [](Struct* owned) {
    if (owned->release) owned->release(owned);
    delete owned;
  });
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

// (format, name, children, dictionary)
py::tuple describe_schema(const Schema& schema) {
  py::list children;
  for (std::int64_t i = 0; i < schema.child_count; ++i)
    children.append(describe_schema(*schema.children[i]));
  const py::object dictionary =
      schema.dictionary ? py::object(describe_schema(*schema.dictionary)) : py::none();
  return py::make_tuple(schema.format, schema.name ? schema.name : "", children, dictionary);
}

// An array or a part of one. Either keeps the whole alive.
struct Node {
  std::shared_ptr<const Data> data;

  Node part(const Data* inner) const { return {{data, inner}}; }
};

// A read-only view of the first `size` bytes of a buffer, or None if the buffer is absent.
py::object view_buffer(py::object self, std::int64_t index, npy_intp size) {
  const Data& data = *self.cast<const Node&>().data;
  if (index < 0 || index >= data.buffer_count)
    throw py::value_error("the Arrow array lacks a buffer");
  if (!data.buffers[index]) return py::none();
  const auto view = py::reinterpret_steal<py::object>(
      PyArray_New(&PyArray_Type, 1, &size, NPY_UINT8, nullptr,
                  const_cast<void*>(data.buffers[index]), 0, 0, nullptr));
  if (!view || PyArray_SetBaseObject(reinterpret_cast<PyArrayObject*>(view.ptr()),
                                     self.release().ptr()) < 0) {
    throw py::error_already_set();
  }
  return view;
}

// Both return the schema and a list of chunks.
py::tuple take_array(py::handle schema, py::handle array) {
  py::list chunks;
  chunks.append(Node{take_from<Data>(array, "arrow_array")});
  return py::make_tuple(describe_schema(*take_from<Schema>(schema, "arrow_schema")), chunks);
}

py::tuple take_stream(py::handle capsule) {
  const auto stream = take_from<Stream>(capsule, "arrow_array_stream");
  // A producer may need the GIL on threads of its own.
  const auto ask = [&](auto request, auto* answer) {
    const py::gil_scoped_release released;
    if (request(stream.get(), answer) == 0) return;
    const char* cause = stream->get_last_error(stream.get());
    throw py::value_error(std::string("the Arrow stream failed: ") +
                          (cause ? cause : "no cause given"));
  };
  const auto schema = make_owned<Schema>();
  ask(stream->get_schema, schema.get());
  for (py::list chunks;;) {
    const auto chunk = make_owned<Data>();
    ask(stream->get_next, chunk.get());
    if (!chunk->release) return py::make_tuple(describe_schema(*schema), chunks);
    chunks.append(Node{chunk});
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
}

}  // namespace

void register_arrow(py::module_& module) {
  py::class_<Node>(module, "ArrowNode")
      .def("header",
           [](const Node& node) {
             return py::make_tuple(node.data->length, node.data->offset, node.data->null_count,
                                   node.data->buffer_count);
           })
      .def("buffer", view_buffer)
      .def("child",
           [](const Node& node, std::int64_t index) {
             if (index < 0 || index >= node.data->child_count)
               throw py::value_error("the Arrow array lacks a column");
             return node.part(node.data->children[index]);
           })
      .def("dictionary", [](const Node& node) {
        if (!node.data->dictionary) throw py::value_error("the Arrow array lacks its dictionary");
        return node.part(node.data->dictionary);
      });
  module.def("import_arrow_array", take_array);
  module.def("import_arrow_stream", take_stream);
}

}  // namespace pkafast
