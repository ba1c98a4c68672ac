# Starts hubgate.yml, which runs from the default branch and uses nothing from this run.
name: hubgate trigger
on:
  pull_request:
    types: [opened, synchronize, reopened, edited, labeled, unlabeled, ready_for_review, converted_to_draft]
permissions: {}
jobs:
  trigger:
    runs-on: ubuntu-latest
    steps:
      - run: echo "The verdict arrives as a comment and the hubgate status."
