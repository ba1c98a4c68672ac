# A tag such as v1.2.3 publishes the image, and moves v1 to a commit whose action.yml names it.
name: release
on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]
permissions: {}
jobs:
  publish:
    runs-on: ubuntu-latest
    permissions:
      contents: write # the major tag
      packages: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: The tag is the package's version
        run: grep -qF "__version__ = \"${GITHUB_REF_NAME#v}\"" validator/report/version.py
      - run: make test-container
      - name: Publish the image that was tested
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          image="ghcr.io/${GITHUB_REPOSITORY,,}:$GITHUB_REF_NAME"
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<< "$GH_TOKEN"
          docker tag localhost/hubgate "$image"
          docker push "$image"
          digest="$(docker inspect --format '{{index .RepoDigests 0}}' "$image")"
          sed -i "s|image: Dockerfile|image: docker://$digest|" action.yml
      # `hubgate init` takes the major tag to mean that any hub can pull the image.
      - name: The image is public
        run: |
          docker logout ghcr.io
          if ! docker manifest inspect "ghcr.io/${GITHUB_REPOSITORY,,}:$GITHUB_REF_NAME" > /dev/null; then
            echo "::error::Make the package public in its settings, then re-run this job."
            exit 1
          fi
      - name: Move the major tag
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git commit --message "Use the image of $GITHUB_REF_NAME" action.yml
          gh auth setup-git
          git push --force origin "HEAD:refs/tags/${GITHUB_REF_NAME%%.*}"
