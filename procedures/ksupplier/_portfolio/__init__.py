"""An algorithm portfolio: searches run side by side, and share the best plan and bound."""
