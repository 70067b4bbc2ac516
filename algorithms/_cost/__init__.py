"""What a decider costs at worst, from its schedules, with no input and no circuit."""
