// Python's view of the kernel; _kernel.pyi documents it. Every long call releases the GIL.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "batches.hpp"
#include "builder.hpp"
#include "enclosure.hpp"
#include "families.hpp"
#include "joint.hpp"
#include "probability.hpp"
#include "products.hpp"
#include "sifting.hpp"
#include "unions.hpp"

namespace nb = nanobind;
using namespace ftx;

namespace {

using Values = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Rows = std::vector<size_t>;

void check_rows(const Diagram& bdd, const Values& values, size_t width, const Rows& inputs,
                const Rows& outputs) {
  for (const Rows* rows : {&inputs, &outputs})
    for (size_t row : *rows)
      if (((row | 1) + 1) * width > values.size()) throw std::out_of_range("row");
  if (outputs.size() > bdd.roots.size()) throw std::out_of_range("outputs");
}

void slopes_checked(const Diagram& bdd, const Values& values, const Values& slopes, size_t width,
                    const Rows& inputs, size_t output) {
  for (const Values* rows : {&values, &slopes}) check_rows(bdd, *rows, width, inputs, {output});
  nb::gil_scoped_release unlocked;
  slope(bdd, values.data(), slopes.data(), width, inputs, output);
}

void evaluate_any_width(const Diagram& bdd, const Values& values, size_t width, const Rows& inputs,
                        const Rows& outputs) {
  check_rows(bdd, values, width, inputs, outputs);
  nb::gil_scoped_release unlocked;
  (width < 3 ? evaluate : evaluate_batch)(bdd, values.data(), width, inputs, outputs);
}

template <class T>
nb::bytes as_bytes(const Array<T>& array) {
  return nb::bytes(array.data(), array.size() * sizeof(T));
}

}  // namespace

NB_MODULE(_kernel, m) {
  const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
  nb::set_leak_warnings(false);  // an interrupted worker may still hold objects at exit
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Stopped&) {
      PyErr_SetNone(PyExc_InterruptedError);
    } catch (const OutOfWork&) {
      PyErr_SetNone(PyExc_TimeoutError);
    }
  });

  nb::class_<Budget>(m, "Budget").def(nb::init<size_t>()).def("stop", &Budget::stop);

  nb::class_<Diagram>(m, "Diagram")
      .def_ro("roots", &Diagram::roots)
      .def_prop_ro("size", &Diagram::size)
      .def("nodes", [](const Diagram& diagram) { return as_bytes(diagram.nodes); });

  nb::class_<Builder>(m, "Builder")
      .def(nb::init<const BudgetPtr&, const std::vector<Level>&, std::vector<Gate>, std::vector<Wire>>())
      .def("advance", &Builder::advance, unlocked)
      .def("finish", &Builder::finish, unlocked)
      .def_prop_ro("steps", &Builder::steps)
      .def_prop_ro("work", &Builder::work);

  nb::class_<Unions>(m, "Unions")
      .def(nb::init<const Diagram&, std::vector<double>>(), nb::keep_alive<1, 2>(), unlocked)
      .def("of_all", &Unions::of_all, unlocked)
      .def("of_those_touching", &Unions::of_those_touching, unlocked)
      .def("of_those_with", &Unions::of_those_with, unlocked);

  m.def("evaluate", &evaluate_any_width);
  m.def("slope", &slopes_checked);
  m.def("conditionals", [](const Diagram& bdd, const Chances& chances) {
    return Sensitivity(bdd, chances).of_first_root();
  }, unlocked);
  m.def("decouple", &decouple, unlocked);
  m.def("single_set", &single_set, nb::arg(), nb::arg().none());
  m.def("minimal_solutions", &minimal_solutions, unlocked);
  m.def("prime_implicants", &prime_implicants, unlocked);
  m.def("sift", [](const Diagram& family, size_t variables) {
    return Sifter(family, variables).run();
  }, unlocked);
  m.def("products", [](const BudgetPtr& budget, std::vector<int> costs, int cost, int order,
                       const std::vector<Gate>& gates) {
    return Products(budget, std::move(costs), {cost, order}).of(gates);
  }, unlocked);
  m.def("enclose", [](const BudgetPtr& budget, Chances chances, double negligible,
                      const std::vector<Gate>& gates, bool upper, uint64_t work) {
    return Enclosure(budget, std::move(chances), negligible).of(gates, upper, work);
  }, unlocked);
  m.def("cut_sets_of", &cut_sets_of, unlocked);
  m.def("flatten", &flatten, unlocked);
  m.def("within", &within, unlocked);
  m.def("count_by_size", &count_by_size, unlocked);
  m.def("weight_sum", &weight_sum, unlocked);
  m.def("least_costs", [](const Diagram& family, const std::vector<Cost>& costs) {
    return as_bytes(Extreme<>(family, costs).of);
  });
  m.attr("PARITY") = kParity;
  m.attr("NEVER") = kNever;
}
