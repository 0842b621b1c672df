//! Internal to galrun: programs with their expected output, and the differential fuzzer.
