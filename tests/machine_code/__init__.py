"""Executes the machine code that NVRTC emits for sm_89, without a card."""
