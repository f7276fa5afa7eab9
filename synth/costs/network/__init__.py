"""The target network: a learned cost of how well a unit's sound fits a target's linguistic context."""
