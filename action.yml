name: hubgate
description: Validate pull requests to an epidemic forecast hub, with one comment and a status.
branding: {icon: check-circle, color: blue}
inputs:
  token:
    description: The token for reading the pull request and posting the result.
    default: ${{ github.token }}
  preset:
    description: A built-in hub's rules. Not needed if the hub has a config of its own.
    default: ""
  merge:
    description: Whether to merge a pull request that is mergeable.
    default: "false"
  dry_run:
    description: Whether to send GitHub only reads, and write the comment to the job summary instead.
    default: "false"
  repaired_url:
    description: In a later step, the address of the uploaded repaired files. That step only puts it in the comment.
    default: ""
outputs:
  verdict:
    description: success, warning or error. Empty if the pull request was closed or had moved on.
  mergeable:
    description: true for a clean submission to one existing model by one of its people, otherwise false.
  report:
    description: A folder in the workspace with report.json, any plots and any repaired files.
  repaired:
    description: The folder of the repaired files, within the report's. Empty if there are none.
  repaired_count:
    description: How many files that folder holds. Empty if there are none.
runs:
  using: docker
  image: Dockerfile
