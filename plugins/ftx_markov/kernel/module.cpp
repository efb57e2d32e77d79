// Python's view of the kernel; _kernel.pyi documents it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "explorer.hpp"

namespace nb = nanobind;
using namespace ftx;

namespace {

using Numbers = std::vector<int>;

template <class Container>
nb::bytes as_bytes(const Container& items) {
  return nb::bytes(items.data(), items.size() * sizeof(items[0]));
}

template <Entries Explorer::*member>
nb::tuple entries(const Explorer& explorer) {
  const Entries& found = explorer.*member;
  return nb::make_tuple(as_bytes(found.rows), as_bytes(found.columns), as_bytes(found.values));
}

void add_node(Explorer& self, int kind, int low, int high, Numbers inputs, Numbers needs,
              const std::vector<std::pair<int, int>>& claims, double probability) {
  Node node{Kind(kind), low, high, std::move(inputs), std::move(needs), {}, probability};
  for (auto [gate, place] : claims) node.claims.push_back({gate, place});
  self.network.nodes.push_back(std::move(node));
}

void add_cause(Explorer& self, Numbers events, double rate, double repair_rate,
               int active, double dormancy, const std::vector<std::tuple<int, bool, double>>& rules) {
  Cause cause{std::move(events), rate, repair_rate, active, dormancy, {}};
  for (auto [condition, scales, value] : rules) cause.rules.push_back({condition, scales, value});
  self.causes.push_back(std::move(cause));
}

}  // namespace

NB_MODULE(_kernel, m) {
  nb::class_<Explorer>(m, "Explorer")
      .def("__init__", [](Explorer* self, Numbers outputs, bool reduce, bool stop_at_output,
                          bool try_all_orders, double horizon) {
        new (self) Explorer();
        self->network.outputs = std::move(outputs);
        self->reduce = reduce, self->stop_at_output = stop_at_output;
        self->try_all_orders = try_all_orders, self->horizon = horizon;
      })
      .def("add_node", &add_node)
      .def("add_cause", &add_cause)
      .def("add_effect", [](Explorer& self, int dependency, int event, bool sensitive) {
        self.effects.push_back({dependency, event, sensitive});
      })
      .def("add_restriction", [](Explorer& self, bool mutex, Numbers members) {
        self.network.restrictions.push_back({mutex, std::move(members)});
      })
      .def("add_symmetry", [](Explorer& self, std::vector<Numbers> blocks) {
        self.network.symmetries.push_back(std::move(blocks));
      })
      .def("start", &Explorer::start)
      .def("advance", &Explorer::advance, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("size", &Explorer::size)
      .def_ro("had_choice", &Explorer::had_choice)
      .def_ro("gave_up_on_orders", &Explorer::gave_up_on_orders)
      .def_prop_ro("raced", [](const Explorer& self) { return self.network.raced; })
      .def("states", [](const Explorer& self) { return as_bytes(self.states); })
      .def("expanded", [](const Explorer& self) { return as_bytes(self.expanded); })
      .def("initial", &entries<&Explorer::initial>)
      .def("rates", &entries<&Explorer::rates>)
      .def("doubts", &entries<&Explorer::doubts>);
}
