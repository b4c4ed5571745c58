"""The third step: from the columns that hold no dates to named series of numbers."""
