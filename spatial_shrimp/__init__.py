"""Maps, abundance estimates and forecasts from shrimp surveys."""
