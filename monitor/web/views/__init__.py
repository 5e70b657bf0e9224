"""What each screen shows. These shapes are the JSON API's: add fields, and rename none."""
