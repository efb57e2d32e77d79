// Boolean circuits of two kinds of gate, at-least and parity, with negation on the wires.
// An AND is n of n, and an OR is a negated AND.
#pragma once

#include <algorithm>
#include <utility>

#include "table.hpp"

namespace ftx {

// A wire is twice a signal's number, plus one to negate it. Signal 0 is false.
using Wire = uint32_t;
using Signal = uint32_t;
using Wires = std::vector<Wire>;
constexpr int kParity = -1;
using Gate = std::pair<int, Wires>;  // true when this many inputs are, or kParity

// Calls `leave` once on each signal under the roots, after its inputs. `next(signal, i)` gives
// the ith input to go into, or kUnknown.
template <class Next, class Leave>
void depth_first(size_t signals, const std::vector<Signal>& roots, Next next, Leave leave) {
  std::vector<bool> seen(signals);
  std::vector<std::pair<Signal, size_t>> stack;
  auto enter = [&](Signal signal) {
    if (!seen.at(signal)) seen[signal] = true, stack.push_back({signal, 0});
  };
  for (Signal root : roots)
    for (enter(root); !stack.empty();) {
      Signal at = stack.back().first, input = next(at, stack.back().second++);
      if (input != kUnknown) enter(input);
      else stack.pop_back(), leave(at);
    }
}

// Constants never get past the methods that make gates. With `share`, equal gates are one gate.
class Circuit {
 public:
  explicit Circuit(bool share) : gates(1), labels(1), share_(share) {}

  std::vector<Gate> gates;       // by signal; a variable has no inputs
  std::vector<uint32_t> labels;  // the caller's number for each variable
  Wires outputs;

  size_t size() const { return gates.size(); }
  const Wires& inputs(Signal signal) const { return gates[signal].second; }
  bool is_and(Signal signal) const { return gates[signal].first > 0 && size_t(gates[signal].first) == inputs(signal).size(); }

  Wire variable(uint32_t label) {
    gates.emplace_back(), labels.push_back(label);
    return Wire(size() - 1) * 2;
  }

  Wire all_of(Wires wires) {
    if (++turn_; met_.size() < size() * 2) met_.resize(std::max(size(), gates.capacity()) * 2);
    size_t kept = 0;
    for (Wire wire : wires) {
      if (wire == kZero || met_.at(wire ^ 1) == turn_) return kZero;
      if (wire != kOne && std::exchange(met_[wire], turn_) != turn_) wires[kept++] = wire;
    }
    wires.resize(kept);
    return kept > 1 ? find_or_add(int(kept), std::move(wires)) : kept ? wires[0] : kOne;
  }

  Wire any_of(Wires wires) { return all_of(negated(std::move(wires))) ^ 1; }

  Wire at_least(int minimum, Wires wires) {
    minimum -= int(std::count(wires.begin(), wires.end(), kOne));
    wires.erase(std::remove_if(wires.begin(), wires.end(), [](Wire w) { return w <= kOne; }), wires.end());
    if (minimum <= 0 || size_t(minimum) > wires.size()) return minimum <= 0;
    if (size_t(minimum) == wires.size()) return all_of(std::move(wires));
    return minimum == 1 ? any_of(std::move(wires)) : find_or_add(minimum, std::move(wires));
  }

  Wire parity(Wires wires) {
    Wire sign = 0;
    for (Wire& wire : wires) sign ^= wire & 1, wire &= ~1u;
    std::sort(wires.begin(), wires.end());
    Wires odd;
    for (Wire wire : wires)
      if (!odd.empty() && odd.back() == wire) odd.pop_back();
      else if (wire) odd.push_back(wire);
    return (odd.size() > 1 ? find_or_add(kParity, std::move(odd)) : odd.empty() ? kZero : odd[0]) ^ sign;
  }

  static Wires negated(Wires wires) {
    for (Wire& wire : wires) wire ^= 1;
    return wires;
  }

  // A copy to rewrite, with gates in any order and of any inputs. `cone` makes it regular again.
  Circuit draft() const {
    Circuit copy(share_);
    copy.gates = gates, copy.labels = labels;
    return copy;
  }
  void set_and(Signal signal, Wires wires) {
    if (wires.empty()) wires.push_back(kOne);
    gates[signal].first = int(wires.size()), gates[signal].second = std::move(wires);
  }
  Wire add_and(Wires wires) {
    Wire wire = variable(0);
    set_and(wire >> 1, std::move(wires));
    return wire;
  }

  // The signals that these wires depend on, inputs first.
  std::vector<Signal> under(Wires roots) const {
    for (Wire& root : roots) root >>= 1;
    std::vector<Signal> found;
    found.reserve(size());
    depth_first(
        size(), roots, [&](Signal at, size_t i) { return i < inputs(at).size() ? inputs(at)[i] >> 1 : kUnknown; },
        [&](Signal at) { if (at) found.push_back(at); });
    return found;
  }

  // A circuit with these outputs, and just what they depend on. Signals come after their inputs.
  Circuit cone(const Wires& roots) const& { return cone_of(roots, [&](Signal at) { return inputs(at); }); }
  Circuit cone(const Wires& roots) && { return cone_of(roots, [&](Signal at) { return std::move(gates[at].second); }); }

 private:
  template <class Take>
  Circuit cone_of(const Wires& roots, Take take_inputs) const {
    std::vector<Signal> signals = under(roots);
    Circuit fresh(share_);
    fresh.gates.reserve(signals.size() + 1), fresh.labels.reserve(signals.size() + 1);
    Wires moved(size(), kZero);
    auto carry = [&](Wires wires) {
      for (Wire& wire : wires) wire = moved[wire >> 1] ^ (wire & 1);
      return wires;
    };
    for (Signal signal : signals) {
      int minimum = gates[signal].first;
      moved[signal] = inputs(signal).empty() ? fresh.variable(labels[signal])
                      : minimum == kParity   ? fresh.parity(carry(take_inputs(signal)))
                                             : fresh.at_least(minimum, carry(take_inputs(signal)));
    }
    fresh.outputs = carry(roots);
    return fresh;
  }

  Wire find_or_add(int minimum, Wires wires) {
    if (share_) {
      if (known_.size() < size() * 2) rehash();
      uint64_t sum = uint32_t(minimum);
      for (Wire wire : wires) sum += mix(wire, wire);
      uint32_t hash = uint32_t(sum >> 32 ^ sum);
      auto sorted = [](Wires some) { return std::sort(some.begin(), some.end()), some; };
      size_t slot = hash & (known_.size() - 1);
      for (; known_[slot].second; slot = (slot + 1) & (known_.size() - 1))
        if (auto [theirs, gate] = known_[slot]; theirs == hash && gates[gate].first == minimum && sorted(inputs(gate)) == sorted(wires))
          return gate * 2;
      known_[slot] = {hash, Signal(size())};
    }
    gates.emplace_back(minimum, std::move(wires)), labels.push_back(0);
    return Wire(size() - 1) * 2;
  }

  void rehash() {
    size_t slots = 16;
    while (slots < gates.capacity() * 2) slots *= 2;
    for (auto entry : std::exchange(known_, decltype(known_)(slots))) {
      size_t slot = entry.first & (slots - 1);
      while (known_[slot].second) slot = (slot + 1) & (slots - 1);
      if (entry.second) known_[slot] = entry;
    }
  }

  bool share_;
  std::vector<std::pair<uint32_t, Signal>> known_;  // gates by hash, open addressed
  std::vector<uint32_t> met_;  // by wire: the last call of all_of that had it
  uint32_t turn_ = 0;
};

}  // namespace ftx
