"""What every other package uses: errors, words for people, and JSON."""
