// Runs in Swagger UI: an answer that holds an access token authorizes the calls that follow.
function authorizeWith(accessToken) {
  const schema = window.ui.specSelectors.securityDefinitions().get('token');
  const value = (schema.get('x-prefix') ?? '') + accessToken;
  window.ui.authActions.authorizeWithPersistOption({
    token: { name: 'token', schema: schema.toJS(), value },
  });
}

window.addEventListener('load', () => {
  window.ui.getConfigs().responseInterceptor = (response) => {
    if (response.ok && response.body?.accessToken) authorizeWith(response.body.accessToken);
    return response;
  };
});
