// Rewrites that keep a circuit's functions and make its BDD cheaper. Every gate keeps its own
// function, so each change is right whatever other changes are made.
#pragma once

#include <map>
#include <optional>

#include "circuit.hpp"

namespace ftx {

// One pass of one rule. Each gives the new circuit, or nothing if it found nothing to do.
class Rewriter {
 public:
  using Outcome = std::optional<Circuit>;

  explicit Rewriter(const Circuit& circuit) : old_(circuit), uses_(circuit.size()), marks_(circuit.size() * 2) {
    for (Wire wire : old_.outputs) ++uses_[wire >> 1];
    for (Signal signal = Signal(old_.size()); --signal;) {
      if (!uses_[signal]) continue;
      for (Wire wire : old_.inputs(signal)) ++uses_[wire >> 1];
      if (old_.is_and(signal)) ands_.push_back(signal);
    }
    std::reverse(ands_.begin(), ands_.end());
  }

  // An AND that only feeds another AND becomes part of it; likewise for OR.
  Outcome flatten() {
    auto is_inner = [&](Wire wire) { return !(wire & 1) && is_private_and(wire); };
    std::vector<bool> taken(old_.size());
    for (auto gate = ands_.rbegin(); gate != ands_.rend(); ++gate) {
      const Wires& inputs = old_.inputs(*gate);
      if (taken[*gate] || std::none_of(inputs.begin(), inputs.end(), is_inner)) continue;
      Wires wires, stack(inputs.rbegin(), inputs.rend());
      while (!stack.empty()) {
        Wire wire = stack.back();
        stack.pop_back();
        if (!is_inner(wire)) wires.push_back(wire);
        else taken[wire >> 1] = true, stack.insert(stack.end(), parts(wire).rbegin(), parts(wire).rend());
      }
      draft().set_and(*gate, std::move(wires));
    }
    return outcome();
  }

  // Under an AND, a sibling is known to be true: a & (a | x) is a, and a & (~a | x) is a & x.
  Outcome absorb() {
    Wires wires;
    for (Signal gate : ands_) {
      mark(old_.inputs(gate)), wires.clear();
      for (Wire wire : old_.inputs(gate)) {
        bool implied = false, shorter = false;
        // A large shared OR is not read again for each of its uses.
        if (wire & 1 && old_.is_and(wire >> 1) && (uses_[wire >> 1] - 1) * parts(wire).size() < kMostShared * kMostShared)
          for (Wire part : parts(wire)) implied |= is_marked(part ^ 1), shorter |= is_marked(part);
        if (implied) continue;
        wires.push_back(shorter && is_private_and(wire) ? draft().add_and(unmarked(parts(wire))) ^ 1 : wire);
      }
      if (wires != old_.inputs(gate)) draft().set_and(gate, wires);
    }
    return outcome();
  }

  // (a | x) & (a | y) becomes a | (x & y), and dually. Shared support systems look like this.
  Outcome factor() {
    std::vector<Wires> holders(old_.size() * 2);
    std::vector<bool> taken(old_.size());
    for (Signal gate : ands_) {
      Wires met, factored;
      for (Wire wire : old_.inputs(gate))
        if (wire & 1 && is_private_and(wire))
          for (Wire part : parts(wire))
            if (uses_[part >> 1] > 1 && (holders[part].push_back(wire), holders[part].size() == 2)) met.push_back(part);
      if (met.size() > 1)
        std::stable_sort(met.begin(), met.end(), [&](Wire a, Wire b) { return holders[a].size() > holders[b].size(); });
      auto untaken = [&](const Wires& wires) { return those(wires, [&](Wire wire) { return !taken[wire >> 1]; }); };
      for (Wire part : met) {
        Wires members = untaken(holders[part]), remainders;
        if (members.size() < 2) continue;
        Wires common = parts(members[0]);
        for (Wire member : members) mark(common), common = marked(parts(member));
        mark(common);
        for (Wire member : members)
          taken[member >> 1] = true, remainders.push_back(draft().add_and(unmarked(parts(member))) ^ 1);
        common.push_back(draft().add_and(remainders) ^ 1);
        factored.push_back(draft().add_and(common) ^ 1);
      }
      for (Wire wire : old_.inputs(gate))
        if (is_private_and(wire))
          for (Wire part : parts(wire)) holders[part].clear();
      if (factored.empty()) continue;
      Wires wires = untaken(old_.inputs(gate));
      wires.insert(wires.end(), factored.begin(), factored.end());
      draft().set_and(gate, std::move(wires));
    }
    return outcome();
  }

  // Inputs that always occur together, under the same ANDs, get an AND of their own. It is often
  // a module. Grouping is by wire, not by signal, so signs can never be mixed.
  Outcome group() {
    auto above = parents();
    std::map<std::vector<Signal>, Wires> together;
    for (Wire wire = 2; wire < above.size(); ++wire)
      if (above[wire].size() > 1 && above[wire].size() == uses_[wire >> 1]) together[above[wire]].push_back(wire);
    Wires whole(above.size(), kZero);
    for (auto& [gates, wires] : together)
      if (Wire made = wires.size() > 1 ? draft().add_and(wires) : kZero)
        for (Wire wire : wires) whole[wire] = made;
    for (size_t i = 0; draft_ && i < ands_.size(); ++i)
      for (Wire& wire : draft_->gates[ands_[i]].second) wire = whole[wire] ? whole[wire] : wire;
    return outcome();
  }

  // Inputs that several ANDs have in common get an AND of their own, the best saving first.
  Outcome extract() {
    struct Common {
      size_t saving;
      Wires wires;
      std::vector<Signal> gates;
    };
    auto above = parents();
    std::vector<Common> found;
    std::vector<uint32_t> overlap(old_.size());
    std::vector<Signal> others;
    for (Signal gate : ands_) {
      others.clear();
      for (Wire wire : old_.inputs(gate))
        for (size_t i = 0; above[wire].size() <= kMostShared && i < above[wire].size(); ++i)
          if (Signal other = above[wire][i]; other != gate && !overlap[other]++) others.push_back(other);
      auto best = std::max_element(others.begin(), others.end(), [&](Signal a, Signal b) { return overlap[a] < overlap[b]; });
      if (best != others.end() && overlap[*best] > 1) {
        Common common{0, those(old_.inputs(gate), [&](Wire wire) { return has(above[wire], *best); }), {gate}};
        for (Signal other : others)
          if (std::all_of(common.wires.begin(), common.wires.end(), [&](Wire wire) { return has(above[wire], other); }))
            common.gates.push_back(other);
        common.saving = (common.wires.size() - 1) * (common.gates.size() - 1);
        found.push_back(std::move(common));
      }
      for (Signal other : others) overlap[other] = 0;
    }
    std::stable_sort(found.begin(), found.end(), [](const Common& a, const Common& b) { return a.saving > b.saving; });
    std::vector<bool> changed(old_.size());
    for (const Common& common : found) {
      if (std::any_of(common.gates.begin(), common.gates.end(), [&](Signal gate) { return changed[gate]; })) continue;
      Wire whole = draft().add_and(common.wires);
      mark(common.wires);
      for (Signal gate : common.gates) {
        changed[gate] = true;
        for (Wire& wire : draft_->gates[gate].second) wire = is_marked(wire) ? whole : wire;
      }
    }
    return outcome();
  }

 private:
  static constexpr size_t kMostShared = 100;  // keeps a pass linear

  const Wires& parts(Wire wire) const { return old_.inputs(wire >> 1); }
  bool is_private_and(Wire wire) const { return uses_[wire >> 1] == 1 && old_.is_and(wire >> 1); }
  static bool has(const std::vector<Signal>& sorted, Signal gate) {
    return std::binary_search(sorted.begin(), sorted.end(), gate);
  }

  // The ANDs that each wire feeds, in order.
  std::vector<std::vector<Signal>> parents() const {
    std::vector<std::vector<Signal>> above(old_.size() * 2);
    for (Signal gate : ands_)
      for (Wire wire : old_.inputs(gate))
        if (uses_[wire >> 1] > 1) above[wire].reserve(uses_[wire >> 1]), above[wire].push_back(gate);
    return above;
  }

  template <class Test>
  static Wires those(const Wires& wires, Test test) {
    Wires kept;
    std::copy_if(wires.begin(), wires.end(), std::back_inserter(kept), test);
    return kept;
  }

  // One set of wires at a time is marked.
  void mark(const Wires& wires) {
    ++turn_;
    for (Wire wire : wires) marks_[wire] = turn_;
  }
  bool is_marked(Wire wire) const { return marks_[wire] == turn_; }
  Wires marked(const Wires& wires) const { return those(wires, [&](Wire wire) { return is_marked(wire); }); }
  Wires unmarked(const Wires& wires) const { return those(wires, [&](Wire wire) { return !is_marked(wire); }); }

  Circuit& draft() { return draft_ ? *draft_ : draft_.emplace(old_.draft()); }
  Outcome outcome() { return draft_ ? Outcome(std::move(*draft_).cone(old_.outputs)) : std::nullopt; }

  const Circuit& old_;
  std::optional<Circuit> draft_;
  std::vector<uint32_t> uses_, marks_;
  std::vector<Signal> ands_;  // that the outputs depend on, inputs first
  uint32_t turn_ = 0;
};

}  // namespace ftx
