"""The search for rare coins: choosing them, and working out how likely they are."""
