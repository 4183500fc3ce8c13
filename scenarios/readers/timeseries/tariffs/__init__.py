"""Time-of-use tariffs: tables whose rows hold on some weekdays, in some months and at some hours."""
