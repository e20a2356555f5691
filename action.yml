name: scalver check
description: Fail the job if a version tag breaks the rules of its scheme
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
