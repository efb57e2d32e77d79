// One module, with its signals numbered afresh: 0 is false, the next are the variables, and the
// rest are the gates, each after its inputs. The module's own gate is the last.
#pragma once

#include <string>

#include "circuit.hpp"

namespace ftx {

struct Netlist {
  Signal variables;
  std::vector<Gate> gates;
  Wires outputs;

  Signal root() const { return variables + Signal(gates.size()); }
  const Wires& inputs(Signal signal) const {
    static const Wires none;
    return signal > variables ? gates[signal - variables - 1].second : none;
  }

  size_t wires() const {
    size_t count = 0;
    for (const Gate& gate : gates) count += gate.second.size();
    return count;
  }

  // Equal for netlists that are the same, and for no others.
  std::string shape() const {
    Wires words{variables, Wire(outputs.size())};
    words.insert(words.end(), outputs.begin(), outputs.end());
    for (auto& [minimum, wires] : gates) {
      words.insert(words.end(), {Wire(minimum), Wire(wires.size())});
      words.insert(words.end(), wires.begin(), wires.end());
    }
    return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(Wire)};
  }

  // Whether every path from the root to a variable has an even number of negations.
  bool is_monotone(bool negated) const {
    std::vector<bool> reached((root() + 1) * 2);
    reached[root() * 2 + negated] = true;
    for (Wire wire = root() * 2 + 1; wire > kOne; --wire) {
      if (!reached[wire]) continue;
      if (wire >> 1 > variables ? gates[(wire >> 1) - variables - 1].first == kParity : wire & 1) return false;
      for (Wire input : inputs(wire >> 1)) reached[input ^ (wire & 1)] = true;
    }
    return true;
  }
};

}  // namespace ftx
