// Builds the BDD of a circuit, in as many instalments as the caller likes.
#pragma once

#include "bdd.hpp"
#include "netlist.hpp"
#include "tally.hpp"

namespace ftx {

// The value of the last of some at-least gates, whose inputs are plain signals, under any AND and
// OR. `forget` is called when the table's nodes have been renumbered.
template <class Forget, class And, class Or>
Edge evaluate_gates(Table& table, std::vector<Edge> values, const std::vector<Gate>& gates,
                    Forget forget, And both, Or either) {
  std::vector<size_t> last_use(values.size() + gates.size());
  for (size_t i = 0; i < gates.size(); ++i)
    for (Wire input : gates[i].second) last_use.at(input) = i;
  for (size_t i = 0; i < gates.size(); ++i) {
    if (size_t before = table.size(); before > 50000 && table.crowded()) {
      std::vector<Edge*> live;
      for (size_t k = 0; k < values.size(); ++k)
        if (last_use[k] >= i) live.push_back(&values[k]);
      table.collect(live), forget();
      if (table.size() * 2 > before) table.grow();
    }
    std::vector<Edge> inputs;
    for (Wire input : gates[i].second) inputs.push_back(values.at(input));
    std::stable_sort(inputs.begin(), inputs.end(), [&](Edge a, Edge b) { return table[a].level > table[b].level; });
    values.push_back(at_least(gates[i].first, inputs, both, either));
  }
  return values.back();
}

class Builder {
 public:
  // `order` has the variables from the top level down.
  Builder(const BudgetPtr& budget, const Netlist& netlist, const std::vector<Signal>& order)
      : bdd_(budget), gates_(netlist.gates), outputs_(netlist.outputs), values_(netlist.variables + 1, kZero) {
    for (Level level = 0; level < order.size(); ++level) values_.at(order[level]) = bdd_.branch(level, kOne, kZero);
    last_use_.resize(values_.size() + gates_.size());
    for (size_t i = 0; i < gates_.size(); ++i)
      for (Wire wire : gates_[i].second) last_use_.at(wire >> 1) = i;
    for (Wire wire : outputs_) last_use_.at(wire >> 1) = gates_.size();
  }

  // Goes on until the circuit is done (true) or this much more work is spent (false).
  bool advance(uint64_t work) {
    bdd_.work_limit = bdd_.work + work;
    try {
      while (gate_ < gates_.size()) step();
    } catch (const OutOfWork&) {
      return false;
    }
    return true;
  }

  // From another thread: the current instalment ends, and so does the builder's use.
  void cancel() { bdd_.cancelled = true; }

  size_t steps() const { return steps_; }
  uint64_t work() const { return bdd_.work; }

  Diagram finish() {
    std::vector<Edge> roots;
    for (Wire wire : outputs_) roots.push_back(value(wire));
    return bdd_.finish(roots);
  }

 private:
  Edge value(Wire wire) const { return values_.at(wire >> 1) ^ (wire & 1); }

  // Takes in one input of the current gate. If it throws, it can be run again.
  void step() {
    if (bdd_.size() > 50000 && bdd_.crowded()) collect();
    auto& [minimum, inputs] = gates_[gate_];
    if (!tally_.left) {
      // Deepest first: each input then goes on top of the others, and nothing is rebuilt.
      std::stable_sort(inputs.begin(), inputs.end(), [&](Wire a, Wire b) {
        return bdd_[value(a)].level > bdd_[value(b)].level;
      });
      tally_ = Tally(minimum == kParity ? 1 : minimum, inputs.size());
    }
    Edge input = value(inputs.at(tally_.taken));
    // Parity is "at least one", with exclusive OR.
    auto either = [&, parity = minimum == kParity](Edge a, Edge b) { return parity ? bdd_.differ(a, b) : bdd_.either(a, b); };
    tally_.take(input, [&](Edge a, Edge b) { return bdd_.both(a, b); }, either);
    ++steps_;
    if (tally_.left) return;
    values_.push_back(tally_.at_least.back());
    ++gate_;
  }

  void collect() {
    std::vector<Edge*> live;
    for (size_t i = 0; i < values_.size(); ++i)
      if (last_use_[i] >= gate_) live.push_back(&values_[i]);
    if (tally_.left)
      for (Edge& edge : tally_.at_least) live.push_back(&edge);
    size_t before = bdd_.size();
    bdd_.collect(live);
    if (bdd_.size() * 2 > before) bdd_.grow();
  }

  Bdd bdd_;
  std::vector<Gate> gates_;
  std::vector<Wire> outputs_;
  std::vector<Edge> values_;
  Tally tally_{0, 0};  // of the current gate
  std::vector<size_t> last_use_;
  size_t gate_ = 0, steps_ = 0;
};

}  // namespace ftx
