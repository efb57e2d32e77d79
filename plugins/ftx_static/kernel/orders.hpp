// Variable orders, from the top level down. None is best for every circuit.
#pragma once

#include <numeric>

#include "netlist.hpp"

namespace ftx {

class Orders {
 public:
  using Order = std::vector<Signal>;

  explicit Orders(const Netlist& netlist)
      : variables_(netlist.variables), root_(netlist.root()), below_(root_ + 1), above_(root_ + 1) {
    for (Signal gate = variables_ + 1; gate <= root_; ++gate)
      for (Wire wire : netlist.inputs(gate))
        if (Order& parents = above_.at(wire >> 1); wire > kOne && (parents.empty() || parents.back() != gate))
          parents.push_back(gate), below_[gate].push_back(wire >> 1);
  }

  // Depth first, into the smallest branch first. It suits chains and near-trees.
  Order smallest() {
    std::vector<double> size(root_ + 1, 1);
    for (Signal gate = variables_ + 1; gate <= root_; ++gate)
      for (Signal input : below_[gate]) size[gate] = std::min(size[gate] + size[input], 1e300);
    return least_first(size);
  }

  // Depth first, into the deepest branch first (Malik and others, 1988).
  Order deepest() {
    std::vector<double> bottom(root_ + 1);
    for (Signal gate = variables_ + 1; gate <= root_; ++gate)
      for (Signal input : below_[gate]) bottom[gate] = std::min(bottom[gate], bottom[input] - 1);
    return least_first(bottom);
  }

  // Depth first, always into the branch that has the largest share of its variables placed.
  Order placed() {
    std::vector<double> size(root_ + 1);
    for (Signal variable = 1; variable <= variables_; ++variable)
      for_each_above(variable, [&](Signal signal) { ++size[signal]; });
    std::vector<double> waiting = size;
    auto next = [&](Signal gate, size_t) {
      auto rank = [&](Signal signal) { return std::pair(waiting[signal] / size[signal], size[signal]); };
      Signal best = kUnknown;
      for (Signal input : below_[gate])
        if (waiting[input] > 0 && (best == kUnknown || rank(input) < rank(best))) best = input;
      return best;
    };
    Order order;
    depth_first(root_ + 1, {root_}, next, [&](Signal at) {
      if (at <= variables_) order.push_back(at), for_each_above(at, [&](Signal signal) { --waiting[signal]; });
    });
    return order;
  }

  // Minato's (1990) dynamic weights: each gate shares its weight among its inputs; the heaviest
  // variable goes next and is taken out.
  Order heaviest() {
    Order order, waiting(variables_);
    std::iota(waiting.begin(), waiting.end(), 1);
    std::vector<double> weight;
    while (!waiting.empty()) {
      weight.assign(root_, 0), weight.push_back(1);
      for (Signal gate = root_; gate > variables_; --gate) {
        double share = weight[gate] / std::max<size_t>(below_[gate].size(), 1);
        for (Signal input : below_[gate]) weight[input] += share;
      }
      auto best = std::max_element(waiting.begin(), waiting.end(), [&](Signal a, Signal b) { return weight[a] < weight[b]; });
      Order gone{order.emplace_back(*best)};
      waiting.erase(best);
      for (size_t i = 0; i < gone.size(); ++i)
        for (Signal gate : above_[gone[i]]) {
          below_[gate].erase(std::find(below_[gate].begin(), below_[gate].end(), gone[i]));
          if (below_[gate].empty()) gone.push_back(gate);
        }
    }
    return order;
  }

  // FORCE (Aloul, Markov and Sakallah, 2003): each signal moves to the centre of its gates.
  Order force() {
    std::vector<double> place(root_ + 1), pull;
    Order line = placed();
    for (size_t i = 0; i < line.size(); ++i) place[line[i]] = double(i);
    auto sum_below = [&](Signal gate) {
      return std::accumulate(below_[gate].begin(), below_[gate].end(), 0.0, [&](double sum, Signal s) { return sum + place[s]; });
    };
    for (Signal gate = variables_ + 1; gate <= root_; ++gate)
      place[gate] = sum_below(gate) / std::max<size_t>(below_[gate].size(), 1), line.push_back(gate);
    for (int round = 0; round < 30; ++round) {
      pull.assign(root_ + 1, 0);
      for (Signal gate = variables_ + 1; gate <= root_; ++gate) {
        double centre = (place[gate] + sum_below(gate)) / (below_[gate].size() + 1);
        pull[gate] += centre;
        for (Signal input : below_[gate]) pull[input] += centre;
      }
      for (Signal signal : line) pull[signal] /= above_[signal].size() + (signal > variables_);
      std::stable_sort(line.begin(), line.end(), [&](Signal a, Signal b) { return pull[a] < pull[b]; });
      for (size_t i = 0; i < line.size(); ++i) place[line[i]] = double(i);
    }
    line.erase(std::remove_if(line.begin(), line.end(), [&](Signal s) { return s > variables_; }), line.end());
    return line;
  }

 private:
  // Of equal branches, the more shared goes first.
  Order least_first(const std::vector<double>& key) {
    for (Order& inputs : below_)
      std::stable_sort(inputs.begin(), inputs.end(), [&](Signal a, Signal b) {
        return std::pair(key[a], above_[b].size()) < std::pair(key[b], above_[a].size());
      });
    Order order;
    depth_first(
        root_ + 1, {root_}, [&](Signal at, size_t i) { return i < below_[at].size() ? below_[at][i] : kUnknown; },
        [&](Signal at) { if (at <= variables_) order.push_back(at); });
    return order;
  }

  // The variable itself too.
  template <class Visit>
  void for_each_above(Signal variable, Visit visit) {
    met_.resize(root_ + 1), ++turn_;
    for (Order stack{variable}; !stack.empty();) {
      Signal at = stack.back();
      stack.pop_back(), visit(at);
      for (Signal gate : above_[at])
        if (std::exchange(met_[gate], turn_) != turn_) stack.push_back(gate);
    }
  }

  Signal variables_, root_;
  std::vector<Order> below_, above_;
  std::vector<uint32_t> met_;
  uint32_t turn_ = 0;
};

}  // namespace ftx
