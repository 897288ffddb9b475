"""Speed, accuracy, growth and calibration, measured for the book's page on them."""
