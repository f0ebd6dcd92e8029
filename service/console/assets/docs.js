// Starts Swagger UI on the service's own OpenAPI document.

SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#api",
  deepLinking: true,
  // The default sends the document's address to validator.swagger.io.
  validatorUrl: null,
});
