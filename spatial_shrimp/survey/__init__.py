"""What a survey says: abundance and its interval, age classes and mortality."""
