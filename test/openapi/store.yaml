openapi: 3.0.3
info: { title: Store, version: "1" }
servers:
  - url: https://{host}/v2/
    variables: { host: { default: store.example } }
paths:
  /orders:
    get: { operationId: listOrders }
    post:
      operationId: createOrder
      summary: Place an order at the café
      requestBody: { $ref: "#/components/requestBodies/Order" }
  /orders/{order.id}:
    parameters: [{ $ref: "#/components/parameters/Reason" }]
    delete: { security: [{ key: [] }] }
  /orders/{id}/invoice:
    put:
      operationId: putInvoice
      requestBody: { content: { application/pdf: {} } }
  /reports/{name}.csv:
    post: {}
  /remote:
    post:
      requestBody: { $ref: "https://elsewhere.example/body.yaml" }
  /broken:
    post:
      requestBody: { $ref: "#/components/requestBodies/Missing" }
components:
  parameters:
    Reason: { name: reason, in: query }
  requestBodies:
    Order:
      content:
        application/json; charset=utf-8:
          schema: { $ref: "#/components/schemas/Order" }
  schemas:
    Order:
      type: object
      required: [id, count]
      properties:
        id: { type: integer, format: int64, maximum: 9223372036854775807, readOnly: true }
        count: { type: integer, minimum: 0, exclusiveMinimum: true, example: 2, x-unit: bags }
        note: { type: string, nullable: true }
        phone: { type: string, format: phone }
        category: { $ref: "#/components/schemas/Category" }
        address: { $ref: "address.json" }
    Category:
      allOf:
        - { type: object, properties: { name: { type: string } } }
        - { type: object, properties: { parent: { $ref: "#/components/schemas/Category" } } }
