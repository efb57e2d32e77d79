// The probability that some set of a family has all its members true.
#pragma once

#include "probability.hpp"

namespace ftx {

class Unions {
 public:
  Unions(const Diagram& family, const Chances& chances)
      : family_(family), chances_(chances), bdd_(family.budget),
        any_(family.per_node(kZero)), some_(family.per_node(kZero)), of_(family.budget) {
    family.bottom_up([&](size_t i, Node node) { any_[i] = join(any_, node, true); });
  }

  std::pair<double, double> of_all() { return chance(edge_of(any_, family_.roots[0], true)); }

  // Of the sets that hold the variable at `level`, given that it is true.
  double of_those_with(Level level) {
    if (bdd_.size() > 50000 && bdd_.crowded()) {
      std::vector<Edge*> live;
      for (Edge& edge : any_) live.push_back(&edge);
      size_t before = bdd_.size();
      bdd_.collect(live);
      of_.clear();
      if (bdd_.size() * 2 > before) bdd_.grow();
    }
    family_.bottom_up([&](size_t i, Node node) {
      some_[i] = node.level > level    ? kZero
                 : node.level == level ? edge_of(any_, node.high, true)
                                       : join(some_, node, false);
    });
    return chance(edge_of(some_, family_.roots[0], false)).first;
  }
  uint64_t work() const { return bdd_.work; }

 private:
  static Edge edge_of(const Array<Edge>& known, Edge edge, bool empty_counts) {
    return edge == kOne && empty_counts ? kOne : known[edge >> 1];
  }

  Edge join(const Array<Edge>& known, Node node, bool empty_counts) {
    Edge low = edge_of(known, node.low, empty_counts);
    return bdd_.branch(node.level, bdd_.either(edge_of(known, node.high, empty_counts), low), low);
  }

  std::pair<double, double> chance(Edge root) {
    if (of_.empty()) of_.assign({0, 1});
    for (Edge edge = Edge(of_.size()); edge < bdd_.size() * 2; ++edge) {
      Level level = bdd_[edge].level;
      auto [high, low] = cofactors(bdd_, edge, level);
      of_.push_back(chances_.at(level).first * of_[high] + chances_[level].second * of_[low]);
    }
    return {of_[root], of_[root ^ 1]};
  }

  const Diagram& family_;
  Chances chances_;
  Bdd bdd_;
  Array<Edge> any_, some_;
  Array<double> of_;
};

}  // namespace ftx
