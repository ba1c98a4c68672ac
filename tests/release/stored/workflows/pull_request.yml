name: hubgate
on:
  pull_request:
    types: [opened, synchronize, reopened, edited, labeled, unlabeled, ready_for_review, converted_to_draft]
  merge_group:
permissions: {}
jobs:
  validate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      actions: read # when GitHub received each push
      contents: read
      pull-requests: write # the comment and labels
      statuses: write
    steps:
      - id: hubgate
        uses: example/hubgate@v1
      - if: always() && steps.hubgate.outputs.report
        uses: actions/upload-artifact@v6
        with:
          name: hubgate-report
          path: ${{ steps.hubgate.outputs.report }}
