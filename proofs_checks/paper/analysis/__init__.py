"""The paper's analysis: its bounds with explicit constants, and their derivations."""
