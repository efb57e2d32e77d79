// The order in which parts are joined: a binary tree over a circuit's wires and variables.
// It is improved by annealing, with rotations as moves (Kalachev, Panteleev and Yung, 2021).
#pragma once

#include <random>

#include "buckets.hpp"
#include "netlist.hpp"
#include "parts.hpp"

namespace ftx {

struct Part {
  static constexpr uint32_t kNone = ~0u;
  uint32_t left = kNone, right = kNone;
  bool negated = false;  // of a leaf that is a wire; the other leaves are variables
  bool settled = true;   // a plain tree, which no other plan would do better
  Border border;
  float steps = 0, size = 0;  // of the join and of its table, as powers of 2
  bool is_leaf() const { return left == kNone; }
};

class Plan {
 public:
  // Every gate is an AND of different signals. Throws OutOfWork past `widest` open signals.
  Plan(const BudgetPtr& budget, const Netlist& netlist, size_t widest) : budget(budget), is_sliced_(netlist.root() + 1) {
    // A signal is two vertices, so that a gate's inputs can come in one by one.
    auto inputs_of = [&](Signal signal) { return signal * 2 + (signal <= netlist.variables); };
    auto uses_of = [](Signal signal) { return signal * 2 + 1; };
    const Signal top = netlist.root();
    std::vector<Count> all(top + 1, {1, 0});
    all[top][1] = 1;
    std::vector<std::pair<uint32_t, uint32_t>> edges;
    for (Signal gate = netlist.variables + 1; gate <= top; ++gate) {
      all[gate][0] = uint32_t(netlist.inputs(gate).size());
      edges.emplace_back(inputs_of(gate), uses_of(gate));
      for (Wire wire : netlist.inputs(gate)) ++all.at(wire >> 1)[1], edges.emplace_back(uses_of(wire >> 1), inputs_of(gate));
    }
    Buckets graph(uses_of(top) + 1, edges);
    std::vector<uint32_t> order = graph.eliminate(*budget, widest), turn(uses_of(top) + 1);
    for (uint32_t i = 0; i < order.size(); ++i) turn[order[i]] = i;

    std::vector<std::vector<uint32_t>> buckets(order.size() + 1);
    std::vector<Counts> counts;
    parts.reserve((netlist.variables + edges.size()) * 2);
    for (Signal signal = 1; signal <= top; ++signal) {
      if (signal <= netlist.variables) buckets[turn[uses_of(signal)]].push_back(add({}, {{signal, {1, 0}}}, all, counts));
      for (Wire wire : netlist.inputs(signal)) {
        uint32_t part = add({}, {{wire >> 1, {0, 1}}, {signal, {1, 0}}}, all, counts);
        parts[part].negated = wire & 1;
        buckets[std::min(turn[uses_of(wire >> 1)], turn[inputs_of(signal)])].push_back(part);
      }
    }
    for (size_t i = 0; i < order.size(); ++i) {
      std::vector<uint32_t>& bucket = buckets[i];
      if (bucket.empty()) continue;
      std::sort(bucket.begin(), bucket.end(), [&](uint32_t a, uint32_t b) { return std::pair(parts[a].size, a) < std::pair(parts[b].size, b); });
      root = bucket[0];
      for (size_t k = 1; k < bucket.size(); ++k) root = join(root, bucket[k], all, counts);
      uint32_t next = uint32_t(order.size());
      for (uint32_t other : graph.neighbours(order[i])) next = std::min(next, turn[other]);
      buckets[next].push_back(root);
    }
  }

  // Tries a rotation at each join `rounds` times, less and less willing to take a worse one.
  // Gives the number of tries.
  uint64_t anneal(size_t rounds, double hot, double cold, uint64_t seed) {
    std::mt19937_64 random(seed);
    std::vector<uint32_t> stack;
    uint64_t tries = 0;
    for (size_t round = 0; round < rounds; ++round) {
      double heat = hot * std::pow(cold / hot, double(round) / rounds);
      for (stack.assign(1, root); !stack.empty();) {
        Part& part = parts[stack.back()];
        stack.pop_back();
        if (part.settled) continue;
        if (++tries % 1024 == 0) budget->poll();
        rotate(part, float(heat), random());
        stack.push_back(part.left), stack.push_back(part.right);
      }
    }
    return tries;
  }

  // Takes one signal out of the largest tables. The plan is then carried out for each of its values.
  void slice() {
    std::vector<double> saving(is_sliced_.size());
    for (const Part& part : parts)
      for (Open open : part.border)
        if (Kind kind = planned_kind(open); kind > kPartial)
          saving[open.signal] += std::exp2(part.size * 2.0) * (kind == kPartialAndAssumed ? 0.5 : 1);
    saving.back() = 0;  // the result
    auto best = std::max_element(saving.begin(), saving.end());
    if (*best <= 0 || sliced.size() == 62) throw std::bad_alloc();
    is_sliced_[sliced.emplace_back(uint32_t(best - saving.begin()))] = true;
    for (Part& part : parts) measure(part);
  }

  double multiplications() const {
    double steps = 0;
    for (const Part& part : parts) steps += std::exp2(double(part.steps));
    return std::ldexp(steps, int(sliced.size()));
  }

  // Puts first the half of each part that needs more room. Gives the most numbers held at once.
  double schedule() {
    std::vector<double> peak(parts.size(), 4);
    auto size = [&](uint32_t i) { return std::exp2(double(parts[i].size)); };
    for (uint32_t i : bottom_up()) {
      if (parts[i].is_leaf()) continue;
      uint32_t &a = parts[i].left, &b = parts[i].right;
      if (peak[a] - size(a) < peak[b] - size(b)) std::swap(a, b);
      peak[i] = std::max({peak[a], size(a) + peak[b], size(a) + size(b) + size(i)});
    }
    return peak[root];
  }

  // The signals as the leaves come to them, the larger half of each part first. Few halves are
  // then unfinished at any time, so this is a narrow order for a BDD.
  std::vector<Signal> signals() const {
    std::vector<size_t> leaves(parts.size(), 1);
    for (uint32_t i : bottom_up())
      if (!parts[i].is_leaf()) leaves[i] = leaves[parts[i].left] + leaves[parts[i].right];
    std::vector<Signal> found;
    std::vector<bool> seen(is_sliced_.size());
    for (std::vector<uint32_t> stack{root}; !stack.empty();) {
      const Part& part = parts[stack.back()];
      stack.pop_back();
      if (!part.is_leaf()) {
        bool left_first = leaves[part.left] > leaves[part.right];
        stack.insert(stack.end(), {left_first ? part.right : part.left, left_first ? part.left : part.right});
      } else if (Signal signal = part.border[0].signal; !seen[signal]) {
        seen[signal] = true, found.push_back(signal);
      }
    }
    return found;
  }

  std::vector<uint32_t> bottom_up() const {
    std::vector<uint32_t> found, stack{root};
    while (!stack.empty()) {
      const Part& part = parts[found.emplace_back(stack.back())];
      stack.pop_back();
      if (!part.is_leaf()) stack.push_back(part.left), stack.push_back(part.right);
    }
    std::reverse(found.begin(), found.end());
    return found;
  }

  BudgetPtr budget;
  std::vector<Part> parts;
  std::vector<uint32_t> sliced;
  uint32_t root = 0;

 private:
  using Count = std::array<uint32_t, 2>;  // of a signal's inputs and uses
  using Counts = std::vector<std::pair<Signal, Count>>;

  uint32_t add(Part part, Counts inside, const std::vector<Count>& all, std::vector<Counts>& counts) {
    size_t open = 0;
    part.border.reserve(inside.size());
    for (auto [signal, count] : inside)
      if (uint8_t outside = (count[0] < all[signal][0]) * kInputs | (count[1] < all[signal][1]) * kUses)
        part.border.push_back({signal, uint8_t(!!count[0] * kInputs | !!count[1] * kUses), outside}), inside[open++] = {signal, count};
    inside.resize(open);
    measure(part);
    parts.push_back(std::move(part)), counts.push_back(std::move(inside));
    return uint32_t(parts.size() - 1);
  }

  uint32_t join(uint32_t left, uint32_t right, const std::vector<Count>& all, std::vector<Counts>& counts) {
    Counts inside = std::move(counts[left]);
    for (auto [signal, count] : std::exchange(counts[right], {})) {
      auto at = std::lower_bound(inside.begin(), inside.end(), std::pair(signal, Count{}));
      if (at == inside.end() || at->first != signal) inside.insert(at, {signal, count});
      else at->second[0] += count[0], at->second[1] += count[1];
    }
    Part& whole = parts[add({left, right, false, true, {}}, std::move(inside), all, counts)];
    whole.settled = parts[left].settled && parts[right].settled && whole.border.size() == 1;
    return uint32_t(parts.size() - 1);
  }

  Kind planned_kind(Open open) const {
    Kind kind = kind_of(open);
    if (!is_sliced_[open.signal]) return kind;
    return kind == kPartial || kind == kPartialAndAssumed ? kPartial : kAbsent;
  }

  float steps_of(const Border& left, const Border& right) const {
    float steps = 0;
    side_by_side(left, right, [&](Open a, Open b) { steps += rules_.log_matches[planned_kind(a)][planned_kind(b)]; });
    return steps;
  }

  void measure(Part& part) const {
    part.size = 0;
    for (Open open : part.border) part.size += rules_.log_matches[planned_kind(open)][kAbsent];
    part.steps = part.is_leaf() ? 0 : steps_of(parts[part.left].border, parts[part.right].border);
  }

  // (kept + lifted) + other becomes (kept + other) + lifted.
  void rotate(Part& upper, float heat, uint64_t dice) {
    if (dice & 1) std::swap(upper.left, upper.right);
    if (parts[upper.left].settled) std::swap(upper.left, upper.right);
    Part& lower = parts[upper.left];
    if (lower.settled) return;
    if (dice & 2) std::swap(lower.left, lower.right);
    const Border& lifted = parts[lower.right].border;
    trial_.left = lower.left, trial_.right = upper.right, trial_.settled = false, trial_.border.clear();
    Cursor in_lifted(lifted), in_upper(upper.border);
    side_by_side(parts[lower.left].border, parts[upper.right].border, [&](Open a, Open b) {
      if (uint8_t outside = in_lifted(a.signal).inside | in_upper(a.signal).outside)
        trial_.border.push_back({a.signal, uint8_t(a.inside | b.inside), outside});
    });
    measure(trial_);
    float steps = steps_of(trial_.border, lifted);
    auto log_sum = [](float a, float b) { return std::max(a, b) + std::log2(1 + std::exp2(-std::abs(a - b))); };
    float worse = log_sum(trial_.steps, steps) - log_sum(lower.steps, upper.steps);
    if (worse > 0 && float(dice >> 40) >= std::exp(-worse / heat) * (1 << 24)) return;
    upper.right = lower.right, upper.steps = steps;
    std::swap(lower, trial_);
  }

  std::vector<uint8_t> is_sliced_;
  Part trial_;
  const Rules& rules_ = Rules::all();
};

}  // namespace ftx
