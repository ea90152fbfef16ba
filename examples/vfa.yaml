scopes:
  payment:init:
    title: Pay {amount} {currency}
    approvers: anyone
    params:
      type: object
      required: [amount, currency]
      properties:
        amount: { type: string, format: money, title: Amount }
        currency: { type: string, format: currency, title: Currency }
        order: { type: string, title: Order }

  deploy:run:
    title: Deploy {service} to {env}
    approvers: { group: release, quorum: 2 }
    risk: high
    maxTtlMs: 3600000
    params:
      type: object
      required: [service, env, commit]
      properties:
        service: { type: string, title: Service }
        env: { enum: [staging, production], title: Environment }
        commit: { type: string, title: Commit }

routes:
  - method: POST
    path: /payments
    scope: payment:init
    prod: http://127.0.0.1:5000
  - method: POST
    path: /services/:service/deploy
    scope: deploy:run
    merchants: [ci]
    prod: http://127.0.0.1:5002
