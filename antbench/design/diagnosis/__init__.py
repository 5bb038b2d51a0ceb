"""Why a board differs from its design, and what to change."""
