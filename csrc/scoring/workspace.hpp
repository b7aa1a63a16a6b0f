// Working space that a caller lends to scorers, so that they need not allocate on every call.
#pragma once

#include <memory>
#include <vector>

namespace cnlm {

// Holds at most one object of each type. A scorer declares a type for its own buffers, and asks for that.
// One thread at a time may use a workspace, with any scorers.
class Workspace {
 public:
  // Returns the object of this type, which is made on first use and stays where it is.
  template <class Space>
  Space& get() {
    for (const Slot& slot : slots_) {
      if (slot.type == &type_tag<Space>) return *static_cast<Space*>(slot.object.get());
    }
    return add<Space>();
  }

 private:
  struct Slot {
    const void* type;
    std::unique_ptr<void, void (*)(void*)> object;
  };

  // The address of this variable stands for the type. It is not constant, since a linker may merge equal constants.
  template <class Space>
  static inline char type_tag = 0;

  template <class Space>
  [[gnu::noinline]] Space& add() {
    slots_.push_back({&type_tag<Space>, {new Space(), [](void* space) { delete static_cast<Space*>(space); }}});
    return *static_cast<Space*>(slots_.back().object.get());
  }

  std::vector<Slot> slots_;
};

}  // namespace cnlm
