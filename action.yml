name: scalver check
description: Fail the job if a version tag breaks the rules of its scheme, or request a release and wait for its tag
inputs:
  tag:
    description: The tag to judge. With none, and no tag behind the run, the whole history is audited.
    default: ${{ github.ref_type == 'tag' && github.ref_name || '' }}
  scheme:
    description: scalver, semver, calver, solover or code
  format:
    description: The format, for CalVer and CODE
  prefix:
    description: What the project's tags start with
  ignore:
    description: Globs of tags to pass over, one on each line
  since:
    description: In an audit, report only on the tags made after this one
  strict:
    description: Fail on a warning too
    default: "false"
  project:
    description: Request a release of this project from the bot, instead of checking tags. The inputs below apply only then.
  server-url:
    description: The bot's address. The default is the variable SCALVER_SERVER_URL.
  token:
    description: The project's CI token, from a secret. The default is the variable SCALVER_CI_TOKEN.
  version:
    description: The tag to request. The default is the next version.
  ref:
    description: The branch or commit to release. The default is the checked-out commit, or else the commit of the run.
  note:
    description: A note for the card and the tag
  options:
    description: More options of `scalver request`, separated by spaces, such as `--pre rc`
  wait:
    description: Wait until the tag is made, and fail for any other outcome
    default: "true"
  timeout:
    description: How long to wait, such as 30m. The default is 1h. After a timeout, the request stays open.
outputs:
  tag:
    description: The tag that the bot made. It is empty if the tag does not exist yet.
    value: ${{ steps.request.outputs.tag }}
runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.12"
        # The job's later steps keep their own Python. This also leaves LD_LIBRARY_PATH unset, which self-hosted
        # and container runners need to find libpython, so each step below sets it for itself.
        update-environment: false
    - name: Install scalver
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -m venv "$RUNNER_TEMP/scalver"
        "$RUNNER_TEMP/scalver/bin/pip" install --quiet --constraint "$GITHUB_ACTION_PATH/deploy/versions.txt" "$GITHUB_ACTION_PATH"
    - name: Judge
      if: inputs.project == ''
      shell: bash
      # Inputs arrive as variables, so that a tag's name cannot become shell code.
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        SCALVER: ${{ runner.temp }}/scalver/bin/scalver
        TAG: ${{ inputs.tag }}
        SCHEME: ${{ inputs.scheme }}
        FORMAT: ${{ inputs.format }}
        PREFIX: ${{ inputs.prefix }}
        IGNORE: ${{ inputs.ignore }}
        SINCE: ${{ inputs.since }}
        STRICT: ${{ inputs.strict }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        options=(${SCHEME:+"--scheme=$SCHEME"} ${FORMAT:+"--format=$FORMAT"} ${PREFIX:+"--prefix=$PREFIX"})
        while read -r glob; do options+=(${glob:+"--ignore=$glob"}); done <<< "$IGNORE"
        if [ "$STRICT" = true ]; then options+=(--strict); fi
        if [ -n "$TAG" ]; then
          # actions/checkout makes the pushed tag lightweight, and its own time is then lost.
          git fetch --quiet --force --no-tags origin "refs/tags/$TAG:refs/tags/$TAG" || true
          "$SCALVER" check --skip-others "${options[@]}" -- "$TAG"
        else
          "$SCALVER" audit "${options[@]}" ${SINCE:+"--since=$SINCE"}
        fi
    - id: request
      name: Request a release
      if: inputs.project != ''
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        SCALVER: ${{ runner.temp }}/scalver/bin/scalver
        SCALVER_SERVER_URL: ${{ inputs.server-url || env.SCALVER_SERVER_URL }}
        SCALVER_CI_TOKEN: ${{ inputs.token || env.SCALVER_CI_TOKEN }}
        PROJECT: ${{ inputs.project }}
        VERSION: ${{ inputs.version }}
        REF: ${{ inputs.ref }}
        NOTE: ${{ inputs.note }}
        OPTIONS: ${{ inputs.options }}
        WAIT: ${{ inputs.wait }}
        TIMEOUT: ${{ inputs.timeout }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        # Without a checkout, ask for the commit of this run. The branch may have moved on.
        if [ -z "$REF" ] && [ ! -e .git ]; then REF=$GITHUB_SHA; fi
        read -r -a options <<< "${OPTIONS//$'\n'/ }"
        options+=(${VERSION:+"--tag=$VERSION"} ${REF:+"--ref=$REF"} ${NOTE:+"--note=$NOTE"} ${TIMEOUT:+"--timeout=$TIMEOUT"})
        if [ "$WAIT" != false ]; then options+=(--wait); fi
        tag=$("$SCALVER" request "${options[@]}" -- "$PROJECT")
        echo "tag=$tag" >> "$GITHUB_OUTPUT"
