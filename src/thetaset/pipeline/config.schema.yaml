$schema: https://json-schema.org/draft/2020-12/schema
description: An experiment. docs/configuration.md explains each key. A `refusal` is the message for a {value} that breaks the rules beside it.
type: object
additionalProperties: false
required: [comparisons]
patternProperties:
  ^(instances|methods)$: {not: {}, refusal: "instances and methods are listed inside a comparison, under comparisons: NAME:"}
properties:
  name:
    $ref: "#/$defs/name"
    default: default
    not: {type: string, pattern: "(?i)^(cache|reference)$"}
    refusal: results/{value} has another use; choose another name
  title: {type: string, default: ""}
  time_limit: {$ref: "#/$defs/limit", default: 60}
  memory_limit: {$ref: "#/$defs/limit", default: null}
  max_vertices: {$ref: "#/$defs/count", default: null}
  max_seeds: {$ref: "#/$defs/count", default: null}
  threads: {type: integer, minimum: 1, default: 1}
  seed: {type: integer, minimum: 0, default: 0}
  mirror: {type: [string, array, "null"], items: {type: string}, default: null}
  checkpoint_seconds: {type: number, minimum: 0, default: 60}
  retry_failed: {type: boolean, default: false}
  certify: {type: boolean, default: false}
  certify_time_limit: {$ref: "#/$defs/limit", default: null}
  math_labels: {type: boolean, default: false}
  method_files: {type: array, items: {type: string}, default: []}
  theta:
    default: {}
    type: object
    additionalProperties: false
    properties:
      solver: {type: string}
      tolerance: {$ref: "#/$defs/positive"}
      time_limit: {$ref: "#/$defs/limit"}
  comparisons:
    type: object
    minProperties: 1
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/comparison"}

$defs:
  name:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]{0,59}$"
    refusal: "{value!r} must be up to 60 letters, digits, dots, dashes and underscores"
  positive: {type: number, exclusiveMinimum: 0}
  limit: {type: [number, "null"], exclusiveMinimum: 0}
  count: {type: [integer, "null"], minimum: 1}
  label: {type: string, minLength: 1}
  seeds: {type: [integer, array], minimum: 1, minItems: 1, items: {type: integer, minimum: 0}}
  sweep: {type: object, additionalProperties: {type: array, minItems: 1}}
  comparison:
    type: object
    additionalProperties: false
    required: [instances]
    properties:
      title: {type: string}
      note: {type: string}
      time_limit: {$ref: "#/$defs/limit"}
      time_limits: {type: array, items: {$ref: "#/$defs/time_limit_of_graphs"}}
      max_vertices: {$ref: "#/$defs/count"}
      max_seeds: {$ref: "#/$defs/count"}
      certify: {type: boolean}
      baseline: {$ref: "#/$defs/label"}
      instances: {type: array, minItems: 1, items: {$ref: "#/$defs/instance"}}
      methods: {type: array, items: {$ref: "#/$defs/method"}}
      bounds: {type: array, items: {$ref: "#/$defs/bound"}}
      solvers: {type: array, items: {$ref: "#/$defs/solver"}}
      study:
        type: object
        additionalProperties: false
        required: [name]
        properties:
          name: {type: string}
          options: {type: object}
      tables: {type: array, uniqueItems: true, items: {$ref: "#/$defs/table"}}
      figures: {type: array, uniqueItems: true, items: {$ref: "#/$defs/figure"}}
  time_limit_of_graphs:
    type: object
    additionalProperties: false
    required: [seconds, graphs]
    properties:
      seconds: {$ref: "#/$defs/limit"}
      graphs: {type: [string, array], minItems: 1, items: {type: string}}
      labels: {type: [string, array], minItems: 1, items: {type: string}}
  instance:
    type: [string, object]
    allOf:
      - oneOf: [{type: string}, {type: object, required: [benchmark]}, {type: object, required: [family]}, {type: object, required: [file]}]
        refusal: an instance is a name, or has exactly one of the keys benchmark, family and file
    dependentSchemas:
      benchmark:
        patternProperties:
          ^(format|columns|complement|weights)$: {not: {}, refusal: this key does not apply to a benchmark}
      file:
        properties:
          reduce: {not: {}, refusal: this key does not apply to a file}
    if: {required: [family]}
    then:  # the other keys are the family's parameters
      properties:
        family: {type: string}
        seeds: {$ref: "#/$defs/seeds"}
        seed: {not: {}, refusal: "write seeds: [{value}] for one seed, or seeds: COUNT for several"}
        stands_for: {$ref: "#/$defs/label"}
        start_bound: {type: number, minimum: 0}
      additionalProperties: {minItems: 1, refusal: an empty list gives no instance}
    else:
      additionalProperties: false
      properties:
        family: {}
        benchmark: {type: [string, array], items: {type: string}}
        reduce: {type: boolean}
        file: {type: string}
        format: {type: string}
        columns: {type: array, minItems: 2, maxItems: 2, items: {type: [string, integer]}}
        complement: {type: boolean}
        weights: {type: string}
        start_bound: {type: number, minimum: 0}
  method:
    type: [string, object]
    if: {type: object, required: [command]}
    then:
      additionalProperties: false
      properties:
        command:
          type: array
          minItems: 2
          refusal: &words 'a command is a list of words, and braces need quotes, as in [cliquer, "{{graph}}"]'
          items: {type: [string, number], refusal: *words}
        format: {type: string}
        complement: {type: boolean}
        exact: {type: boolean}
        label: {$ref: "#/$defs/label"}
        options: {type: object}
        sweep: {$ref: "#/$defs/sweep"}
        seeds: {$ref: "#/$defs/seeds", uniqueItems: true}
        time_limit: {$ref: "#/$defs/limit"}
    else:
      additionalProperties: false
      required: [method]
      properties:
        method: {type: string}
        command: {}
        label: {$ref: "#/$defs/label"}
        options: {type: object}
        sweep: {$ref: "#/$defs/sweep"}
        seeds: {$ref: "#/$defs/seeds", uniqueItems: true}
        time_limit: {$ref: "#/$defs/limit"}
        split: {type: integer, minimum: 2}
  bound:
    type: [string, object]
    additionalProperties: false
    required: [relaxation]
    properties:
      relaxation: {type: string}
      label: {$ref: "#/$defs/label"}
      options: {type: object}
      sweep: {$ref: "#/$defs/sweep"}
      time_limit: {$ref: "#/$defs/limit"}
  figure:
    type: [string, object]
    additionalProperties: false
    required: [name, option, measure]
    properties:
      name: {$ref: "#/$defs/name"}
      title: {type: string}
      option: {type: string}
      measure: {type: string}
  solver:
    type: [string, object]
    additionalProperties: false
    required: [solver]
    properties:
      solver: {type: string}
      label: {$ref: "#/$defs/label"}
      tolerance: {$ref: "#/$defs/positive"}
      shortcuts: {type: boolean}
      threads: {type: integer, minimum: 1}
  table:
    type: [string, object]
    additionalProperties: false
    required: [name, rows, measure]
    properties:
      name: {$ref: "#/$defs/name"}
      title: {type: string}
      rows: {type: [string, array], minItems: 1, items: {type: string}}
      columns: {type: [string, array], items: {type: string}}
      measure: {type: string}
      aggregate: {type: string}
      where: {type: object}
