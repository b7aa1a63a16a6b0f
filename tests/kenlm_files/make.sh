#!/bin/sh
# Makes the files beside it from text.txt, with KenLM's own programs on the PATH.
set -e
cd "$(dirname "$0")"
estimate() { lmplz -S 60M --discount_fallback -o "$1" <text.txt; }
estimate 4 >model.arpa
for order in 1 2 3; do estimate $order >lower$order; done
build_binary model.arpa probing.bin
build_binary -r "lower1 lower2 lower3" model.arpa rest.bin
build_binary trie model.arpa trie.bin
build_binary -q 6 trie model.arpa quantised.bin
build_binary -a 255 trie model.arpa array.bin
build_binary -q 6 -a 255 trie model.arpa quantised-array.bin
rm lower1 lower2 lower3
