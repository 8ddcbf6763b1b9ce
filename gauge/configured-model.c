#include "gauge/configured-model.h"

#include "lib/base/text.h"

static bool read_configured(const struct config *config, struct cell_model *ret, struct model_error *error)
{
	*error = (struct model_error){ "" };
	if (!config->gauge.model[0] || !model_read(config->gauge.model, ret, error))
		return false;
	if (!model_suits(ret, (enum chemistry)config->pack.chemistry))
		text_append(error->text, sizeof(error->text), "its voltages are not those of %s cells",
		            chemistry_names[config->pack.chemistry]);
	return !error->text[0];
}

void model_check(const struct config *config, struct complaints *complaints)
{
	struct cell_model model;
	struct model_error error;

	if (!read_configured(config, &model, &error) && error.text[0])
		config_complain(config, config->gauge.model, complaints, "cannot be used: %s.", error.text);
}

void model_load(struct soc *soc, const struct config *config, struct model_error *ret_error)
{
	struct cell_model model;
	bool own = read_configured(config, &model, ret_error);

	if (own || model_built_in((enum chemistry)config->pack.chemistry, &model, ret_error))
		soc_init(soc, config, &model, own ? LIKENESS_MAKE : LIKENESS_CHEMISTRY);
}
