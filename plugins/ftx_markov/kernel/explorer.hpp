// Builds the Markov chain of a network, the likeliest states first.
#pragma once

#include <cmath>
#include <map>
#include <queue>
#include <set>
#include <string_view>

#include "network.hpp"

namespace ftx {

struct Rule {
  int condition;
  bool scales;
  double value;
};

struct Cause {  // of the failure of some events, at one instant
  std::vector<int> events;
  double rate, repair_rate;
  int active;
  double dormancy;
  std::vector<Rule> rules;
};

struct Effect {  // in the declared order
  int dependency, event;
  bool sensitive;  // whether its place in the order could matter
};

struct Entries {  // of a sparse matrix
  std::vector<uint32_t> rows, columns;
  std::vector<double> values;
  void add(uint32_t row, uint32_t column, double value) {
    rows.push_back(row), columns.push_back(column), values.push_back(value);
  }
};

class Explorer {
 public:
  Network network;
  std::vector<Cause> causes;
  std::vector<Effect> effects;
  bool reduce = true, stop_at_output = false, try_all_orders = false;
  double horizon = 1;

  State states;  // end to end
  std::vector<uint8_t> expanded;
  Entries initial, rates;
  // Each row is the outcome of another order of dependent failures, less that of the declared one.
  Entries doubts;
  bool had_choice = false, gave_up_on_orders = false;

  size_t size() const { return expanded.size(); }

  // `failed` are the causes that have struck at the start, with this probability.
  void start(const std::vector<int>& failed, double probability) {
    State before(width(), kUp), state = before;
    for (int cause : failed) strike(state, causes.at(cause));
    network.update(state, before);
    settle(state, probability, [&](uint32_t to, double p) { initial.add(0, to, p), offer(to, p); });
  }

  // Expands up to `count` more states. True once none is left.
  bool advance(size_t count, size_t most_states) {
    while (!queue_.empty() && count-- && size() < most_states) {
      auto [weight, index] = queue_.top();
      queue_.pop();
      if (!expanded[index]) expand(index, weight);
    }
    return std::find(expanded.begin(), expanded.end(), 0) == expanded.end();
  }

 private:
  static constexpr size_t kMostOrders = 4096;
  using Outcomes = std::map<uint32_t, double>;

  size_t width() const { return network.nodes.size(); }
  std::u16string_view at(uint32_t index) const { return {states.data() + index * width(), width()}; }

  bool strike(State& state, const Cause& cause) const {
    bool any = false;
    for (int event : cause.events)
      if (state[event] == kUp) state[event] = network.nodes[event].low ? kDown : kFailed, any = true;
    return any;
  }

  void expand(uint32_t index, double weight) {
    expanded[index] = true;
    const State before(at(index));
    if (stop_at_output && holds(before[network.outputs.at(0)])) return;
    size_t first = rates.rows.size();
    State state;
    auto go = [&](double rate) {
      if (rate > 0 && network.update(state, before))
        settle(state, rate, [&](uint32_t to, double part) {
          if (to != index) rates.add(index, to, part);
        });
    };
    for (const Cause& cause : causes) {
      if (cause.events.size() == 1 && !is_open(before[cause.events[0]])) continue;
      if (strike(state = before, cause)) {
        double rate = cause.rate * (before[cause.active] == kUp ? cause.dormancy : 1);
        for (auto [condition, scales, value] : cause.rules)
          if (holds(before[condition])) rate = scales ? rate * value : value;
        go(rate);
      } else if (cause.repair_rate > 0) {
        state[cause.events[0]] = kUp;
        go(cause.repair_rate);
      }
    }
    double leaving = 0;
    for (size_t i = first; i < rates.rows.size(); ++i) leaving += rates.values[i];
    weight *= -std::expm1(-leaving * horizon) / leaving;
    for (size_t i = first; i < rates.rows.size(); ++i) offer(rates.columns[i], weight * rates.values[i]);
  }

  void offer(uint32_t index, double weight) {
    if (expanded[index] || weight <= offered_[index] * 4) return;
    offered_[index] = float(weight);
    queue_.push({weight, index});
  }

  // The state after one more dependent failure, if it is due and allowed.
  bool apply(const Effect& effect, const State& state, State& next) {
    if (state[effect.dependency] != kFailed || state[effect.event] != kUp) return false;
    (next = state)[effect.event] = kFailed;
    return network.update(next, state);
  }

  int undecided_dependency(const State& state) const {
    for (const Effect& effect : effects)
      if (state[effect.dependency] == kUp && holds(state[network.nodes[effect.dependency].inputs[0]]))
        return effect.dependency;
    return -1;
  }

  // Lets the dependencies act in the declared order, and emits each stable state.
  template <class Emit>
  void cascade(State state, double weight, Emit emit) {
    std::vector<std::pair<State, double>> waiting;
    for (State next;;) {
      if (int dependency = undecided_dependency(state); dependency >= 0) {
        double p = network.nodes[dependency].probability;
        state[dependency] = kSafe;
        waiting.push_back({state, weight * (1 - p)});
        state[dependency] = kFailed, weight *= p;
        continue;
      }
      auto due = [&](const Effect& effect) { return apply(effect, state, next); };
      if (auto first = std::find_if(effects.begin(), effects.end(), due); first != effects.end()) {
        for (auto other = first + 1; first->sensitive && other != effects.end(); ++other)
          had_choice |= other->sensitive && state[other->dependency] == kFailed && state[other->event] == kUp;
        state.swap(next);
        continue;
      }
      if (weight > 0) emit(intern(state), weight);
      if (waiting.empty()) return;
      std::tie(state, weight) = std::move(waiting.back());
      waiting.pop_back();
    }
  }

  template <class Emit>
  void settle(const State& state, double weight, Emit emit) {
    cascade(state, weight, emit);
    if (try_all_orders) doubt_the_order(state);
  }

  void doubt_the_order(const State& from) {
    std::set<State> seen{from};
    std::vector<State> stack{from};
    auto visit = [&](const State& state) {
      if (seen.insert(state).second) stack.push_back(state);
    };
    for (State next; !stack.empty() && !(gave_up_on_orders |= seen.size() > kMostOrders);) {
      State state = std::move(stack.back());
      stack.pop_back();
      if (int dependency = undecided_dependency(state); dependency >= 0) {
        for (Status outcome : {kFailed, kSafe}) state[dependency] = outcome, visit(state);
        continue;
      }
      std::vector<State> choices;
      for (const Effect& effect : effects) {
        if (!apply(effect, state, next)) continue;
        if (!effect.sensitive) choices.clear();  // it commutes with all the others
        choices.push_back(next);
        if (!effect.sensitive) break;
      }
      Outcomes declared;
      for (size_t i = 0; i < choices.size(); ++i) {
        visit(choices[i]);
        if (choices.size() == 1) break;
        Outcomes other;
        cascade(choices[i], 1, [&](uint32_t to, double p) { (i ? other : declared)[to] += p, offer(to, 1e-30); });
        if (!i || other == declared) continue;
        uint32_t row = doubts.rows.empty() ? 0 : doubts.rows.back() + 1;
        for (auto [to, p] : other) doubts.add(row, to, p);
        for (auto [to, p] : declared) doubts.add(row, to, -p);
      }
    }
  }

  uint32_t intern(State& state) {
    if (reduce) {
      int output = network.outputs.at(0);
      if (stop_at_output && holds(state[output])) state[output] = kFailed;
      network.forget(state);
      network.sort_symmetric_blocks(state);
    }
    if (size() * 2 >= slots_.size()) {
      slots_.assign(std::max<size_t>(64, slots_.size() * 2), 0);
      for (uint32_t i = 0; i < size(); ++i) slot_of(at(i)) = i + 1;
    }
    uint32_t& slot = slot_of(state);
    if (!slot) {
      states += state;
      expanded.push_back(false), offered_.push_back(-1);
      slot = uint32_t(size());
    }
    return slot - 1;
  }

  uint32_t& slot_of(std::u16string_view state) {
    for (size_t i = std::hash<std::u16string_view>()(state);; ++i) {
      uint32_t& slot = slots_[i & (slots_.size() - 1)];
      if (!slot || at(slot - 1) == state) return slot;
    }
  }

  std::vector<uint32_t> slots_;
  std::vector<float> offered_;
  std::priority_queue<std::pair<double, uint32_t>> queue_;
};

}  // namespace ftx
