// Shrinks a diagram by moving each variable to its best level (Rudell, 1993).
#pragma once

#include <numeric>

#include "zbdd.hpp"

namespace ftx {

// Of a Zbdd, or of a Bdd with no negated edge but kOne, as that of a monotone function is.
template <class Kind>
class Sifter {
 public:
  Sifter(const Diagram& diagram, size_t variables)
      : budget_(diagram.budget), nodes_(diagram.nodes), uses_(diagram.per_node(uint32_t{0})),
        free_(budget_), slots_(budget_), root_(diagram.roots.at(0)), live_(diagram.size()),
        members_(variables, Array<Edge>(budget_)), order_(variables) {
    std::iota(order_.begin(), order_.end(), 0);
    ++uses_[root_ >> 1];
    diagram.bottom_up([&](size_t i, Node node) {
      ++uses_[node.high >> 1], ++uses_[node.low >> 1];
      members_.at(node.level).push_back(Edge(i) * 2);
    });
  }

  // The same function, and the old level of each new one.
  std::pair<Diagram, std::vector<Level>> run() {
    for (size_t before = ~size_t{0}; live_ < before * 0.9 && work_ < kMostWork;) {
      before = live_;
      std::vector<Level> turn = order_;
      std::stable_sort(turn.begin(), turn.end(),
                       [&](Level a, Level b) { return members_[a].size() > members_[b].size(); });
      for (Level variable : turn)
        if (work_ < kMostWork && !members_[variable].empty()) sift(variable);
    }
    Kind table(budget_);
    Array<Edge> moved(nodes_.size(), kZero, budget_);
    auto follow = [&](Edge edge) { return moved[edge >> 1] | (edge & 1); };
    for (Level level = Level(order_.size()); level--;)
      for (Edge edge : members_[order_[level]])
        moved[edge >> 1] = table.branch(level, follow(at(edge).high), follow(at(edge).low));
    return {table.finish({follow(root_)}), order_};
  }

 private:
  static constexpr uint64_t kMostWork = 400'000'000;
  static constexpr double kMostGrowth = std::is_same_v<Kind, Bdd> ? 1.03 : 1.2;

  // The high edge of a node that is left out.
  static Edge skipped(Edge low) { return std::is_same_v<Kind, Bdd> ? low : kZero; }

  Node& at(Edge edge) { return nodes_[edge >> 1]; }  // its `level` is its variable here

  void sift(Level variable) {
    size_t level = std::find(order_.begin(), order_.end(), variable) - order_.begin();
    size_t best_level = level, best = live_;
    bool down = level * 2 > order_.size();  // the nearer end first
    for (int pass = 0; pass < 2; ++pass, down = !down) {
      while ((down ? level + 1 < order_.size() : level > 0) && live_ < best * kMostGrowth) {
        swap(down ? level++ : --level);
        if (live_ < best) best = live_, best_level = level;
      }
      while (level != best_level) swap(level < best_level ? level++ : --level);
    }
  }

  // Exchanges a level with the one below. Every node keeps its meaning.
  void swap(size_t level) {
    budget_->poll();
    Level upper = order_[level], lower = order_[level + 1];
    std::swap(order_[level], order_[level + 1]);
    Array<Edge>&sinking = members_[upper], &rising = members_[lower];
    work_ += sinking.size() + 8;
    auto tangled = std::partition(sinking.begin(), sinking.end(), [&](Edge edge) {
      return at(at(edge).high).level != lower && at(at(edge).low).level != lower;
    });
    if (tangled == sinking.end()) return;
    size_t risen = rising.size();
    rising.insert(rising.end(), tangled, sinking.end());
    size_t slots = 4;
    while (slots < sinking.size() * 3) slots *= 2;
    slots_.assign(slots, kZero);
    sinking.erase(tangled, sinking.end());
    for (Edge edge : sinking) slot_of(at(edge).high, at(edge).low) = edge;

    auto parts = [&](Edge edge) { return at(edge).level == lower ? at(edge) : Node{0, skipped(edge), edge}; };
    for (size_t i = risen; i < rising.size(); ++i) {
      Node old = at(rising[i]), with = parts(old.high), without = parts(old.low);
      Edge high = use(upper, with.high, without.high), low = use(upper, with.low, without.low);
      at(rising[i]) = {lower, high, low};
      --uses_[old.high >> 1], --uses_[old.low >> 1];
    }
    auto unused = [&](Edge edge) {
      if (uses_[edge >> 1]) return false;
      --uses_[at(edge).high >> 1], --uses_[at(edge).low >> 1], --live_;
      free_.push_back(edge);
      return true;
    };
    rising.erase(std::remove_if(rising.begin(), rising.end(), unused), rising.end());
  }

  Edge& slot_of(Edge high, Edge low) {
    for (size_t i = mix(high, low) >> 32;; ++i) {
      Edge& slot = slots_[i & (slots_.size() - 1)];
      if (slot == kZero || (at(slot).high == high && at(slot).low == low)) return slot;
    }
  }

  Edge use(Level variable, Edge high, Edge low) {
    Edge& edge = high == skipped(low) ? low : slot_of(high, low);
    if (high != skipped(low) && edge == kZero) {
      if (free_.empty()) free_.push_back(Edge(nodes_.size()) * 2), nodes_.emplace_back(), uses_.push_back(0);
      edge = free_.back();
      free_.pop_back();
      at(edge) = {variable, high, low};
      ++uses_[high >> 1], ++uses_[low >> 1], ++live_;
      members_[variable].push_back(edge);
    }
    ++uses_[edge >> 1];
    return edge;
  }

  BudgetPtr budget_;
  Array<Node> nodes_;
  Array<uint32_t> uses_;
  Array<Edge> free_, slots_;
  Edge root_;
  size_t live_;
  uint64_t work_ = 0;
  std::vector<Array<Edge>> members_;  // by variable
  std::vector<Level> order_;
};

// A minimal family under an order that suits its union, and so the unions of its parts too.
inline std::pair<Diagram, std::vector<Level>> sift_union(const Diagram& family, size_t variables) {
  Bdd bdd(family.budget);
  Array<Edge> unions = family.per_node(kZero);
  auto of = [&](Edge sets) { return sets <= kOne ? sets : unions[sets >> 1]; };
  family.bottom_up([&](size_t i, Node node) {
    unions[i] = bdd.branch(node.level, bdd.either(of(node.high), of(node.low)), of(node.low));
  });
  auto [sifted, order] = Sifter<Bdd>(bdd.finish({of(family.roots.at(0))}), variables).run();
  return {minimal_solutions(sifted, sifted.roots[0], true), order};
}

}  // namespace ftx
