from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("admission", "0005_carry_records_over")]
    operations = [migrations.RemoveField(model_name="licence", name="liquidity_provider")]
