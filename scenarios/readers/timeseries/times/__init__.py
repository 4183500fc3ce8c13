"""The time of each row: finding its columns, parsing stamps, applying zones and building the timeline."""
