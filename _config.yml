title: Behavior Domination
author: the Behavior Domination book's developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "*venv*", results, notebooks/results, notebooks/assignments, tests]

# For plain `jupyter-book build .`; `bdma book` executes the chapters itself, with papermill.
execute:
  execute_notebooks: force
  timeout: -1

parse:
  myst_enable_extensions: [deflist, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - bdma_book.site.sphinx_extension
  recursive_update: true
  config:
    default_role: py:obj  # so that `run` in a docstring is a link
    copybutton_prompt_text: ">>> |\\.\\.\\. "
    copybutton_prompt_is_regexp: true
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    autodoc_member_order: bysource
    html_static_path: [book/static]
    html_css_files: [book.css]
    html_js_files: [book.js, search.js]
    html_favicon: book/static/cone.svg
    html_context: {default_mode: auto}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_execution_raise_on_error: true
    html_theme_options:
      navbar_persistent: []  # else there are two search boxes and a dead sidebar button
